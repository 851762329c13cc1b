package text

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestDecodedJSONIsPlain(t *testing.T) {
	for _, given := range []string{"wlan\x1b[2J", "a\u202eb\u2028", "\n\t\x7f\u0085", `"\u001b\`, "<Zoë> & 日本 µs 😀", "\U000e0001"} {
		var out strings.Builder
		var got map[string]string
		if err := WriteJSON(&out, map[string]string{given: given}); err != nil || json.Unmarshal([]byte(out.String()), &got) != nil || got[Plain(given)] != Plain(given) {
			t.Errorf("%q is written as %s: %v", given, &out, err)
		}
	}
}
