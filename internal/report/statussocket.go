package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/cwtune/cwtune/internal/platform"
	"github.com/cwtune/cwtune/internal/rendezvous"
)

const statusTimeout = 2 * time.Second

// ServeStatus writes the status to whoever connects. It reads nothing, so a client
// can change nothing. Tuning goes on without it.
func ServeStatus(socket string, status func() Status, log Logger) (stop func()) {
	if socket == "" {
		return func() {}
	}
	stop, err := rendezvous.Listen(socket, func(conn net.Conn) {
		// A client that has gone needs no answer.
		_ = conn.SetDeadline(time.Now().Add(statusTimeout))
		_ = json.NewEncoder(conn).Encode(status())
	})
	if err != nil {
		log.Warn(fmt.Sprintf("`cwtune status` will not show this process, since on %s %v; give it a socket of its own with --socket", socket, err))
		return func() {}
	}
	return stop
}

// ErrNotRunning means that no daemon listens on the status socket.
var ErrNotRunning = errors.New("cwtune is not running: start it with " + platform.Service("start") + " or `cwtune run --dry-run`")

// Fetch returns the status, as JSON, of the daemon that listens on a socket.
func Fetch(socket string) (status json.RawMessage, _ error) {
	if socket == "" {
		return nil, errors.New("the status socket is turned off: remove status_socket from the configuration")
	}
	conn, err := rendezvous.Dial(socket)
	switch {
	case errors.Is(err, rendezvous.ErrNobody):
		return nil, ErrNotRunning
	case errors.Is(err, rendezvous.ErrStranger):
		return nil, fmt.Errorf("%w. As for the socket %s, %w", ErrNotRunning, socket, err)
	case err == nil:
		defer conn.Close()
		err = conn.SetDeadline(time.Now().Add(statusTimeout))
	}
	if err == nil {
		err = json.NewDecoder(io.LimitReader(conn, 4<<20)).Decode(&status)
	}
	if err != nil {
		return nil, fmt.Errorf("the daemon gave no status: %w; check its log, and this user's access to the socket", err)
	}
	return status, nil
}
