package hostapd

import (
	"net"
	"path/filepath"
	"strings"
	"testing"
)

func TestAReplyIsWholeOrAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	server, err := net.ListenPacket("unixgram", path)
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	for length, whole := range map[int]bool{8192: true, mostReplyBytes: true, mostReplyBytes + 1: false} {
		go func() {
			_, from, _ := server.ReadFrom(make([]byte, 64))
			_, _ = server.WriteTo([]byte(strings.Repeat("x", length)), from)
		}()
		if reply, err := Socket(path).request("STATUS"); (len(reply) == length) != whole || (err == nil) != whole {
			t.Errorf("%d of %d bytes: %v", len(reply), length, err)
		}
	}
}
