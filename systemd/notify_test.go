package systemd

import (
	"net"
	"path/filepath"
	"testing"
)

func TestNotifier(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	manager, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})
	if err != nil {
		t.Fatal(err)
	}
	defer manager.Close()
	t.Setenv("NOTIFY_SOCKET", path)

	var n Notifier
	for _, c := range []struct{ status, want string }{
		{"a", "WATCHDOG=1\nREADY=1\nSTATUS=a"},
		{"a", "WATCHDOG=1"},
		{"b\nMAINPID=1", `WATCHDOG=1` + "\n" + `STATUS=b\nMAINPID=1`},
	} {
		n.Alive(c.status)
		got := make([]byte, 100)
		if length, err := manager.Read(got); err != nil || string(got[:length]) != c.want {
			t.Errorf("%q: %q, %v", c.status, got[:length], err)
		}
	}
}
