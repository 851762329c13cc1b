package host

import (
	"crypto/rand"
	"errors"
	"os"
	"testing"
)

func TestAListenerKnowsItsClientsUser(t *testing.T) {
	name := "@" + rand.Text()
	listener, err := Listen(name)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	client, err := Dial(name)
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if uid := ClientUID(conn.RemoteAddr().String()); uid != os.Geteuid() || ClientUID("127.0.0.1:0") != -1 {
		t.Errorf("user %d", uid)
	}
}

func TestALockHasOneHolder(t *testing.T) {
	name := "@" + rand.Text()
	release, err := Lock(name)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Lock(name); !errors.Is(err, ErrTaken) {
		t.Errorf("a second holder: %v", err)
	}
	if release(); Held(name) {
		t.Error("it is still held")
	}
}
