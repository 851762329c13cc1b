package leases

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/lag"
)

func TestNamesComeFromEitherServerAndStayText(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"dnsmasq": "1790000000 02:00:00:00:00:00 192.0.2.2 old-name *\n1790000000 02:00:00:00:00:00 192.0.2.2 phone 01:02\r\n" +
			"0 02:00:00:00:00:01 192.0.2.3 * *\nduid 00:01:00:01\n1790000000 1234 2001:db8::2 by-duid 00:01\n" +
			"0 02:00:00:00:00:02 192.0.2.4 \x1b[2J\u202e<b>\xff *\n0 02:00:00:00:00:03 192.0.2.5 " + strings.Repeat("x", 999) + " *\n",
		"dhcpd": "lease 192.0.2.6 {\n  starts 4 2026/09/07 09:00:00;\n  hardware ethernet 02:00:00:00:00:04;\n  client-hostname \"Staff laptop\";\n}\n" +
			"lease 192.0.2.7 {\n  client-hostname \"of nobody\";\n}\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	want := []string{"phone", "", `\x1b[2J\u202e<b>`, strings.Repeat("x", 63), "Staff laptop", ""}
	devices := make([]lag.Device, len(want))
	for i := range devices {
		devices[i].MAC = fmt.Sprintf("02:00:00:00:00:%02x", i)
	}
	(&Names{Patterns: []string{dir + "/*", dir, dir + "/none"}}).Give(devices)
	for i, d := range devices {
		if d.Name != want[i] {
			t.Errorf("%s is %q, want %q", d.MAC, d.Name, want[i])
		}
	}
}
