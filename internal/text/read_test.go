package text

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRead(t *testing.T) {
	for name, c := range map[string]struct{ content, want, wantErr string }{
		"plain":              {content: "a=é\n", want: "a=é\n"},
		"empty":              {},
		"UTF-8 mark":         {content: "\xef\xbb\xbfa=é\r\n", want: "a=é\n"},
		"UTF-16LE":           {content: "\xff\xfea\x00\r\x00\n\x00", want: "a\n"},
		"UTF-16BE":           {content: "\xfe\xff\x00a\x00\n", want: "a\n"},
		"UTF-16LE, unmarked": {content: "a\x00\n\x00", wantErr: "save it as UTF-8"},
		"carriage returns":   {content: "a\rb\r", want: "a\nb\n"},
		"UTF-32":             {content: "\xff\xfe\x00\x00a\x00\x00\x00", wantErr: "save it as UTF-8"},
		"too large":          {content: strings.Repeat("#", maxBytes+1), wantErr: "larger than 1 MiB"},
	} {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := ReadFile(path)
		if string(got) != c.want || (err == nil) != (c.wantErr == "") || (err != nil && !strings.Contains(err.Error(), c.wantErr)) {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}
