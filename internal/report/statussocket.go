package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/cwtune/cwtune/internal/config"
)

const statusTimeout = 2 * time.Second

// ServeStatus writes the status to whoever connects. It reads nothing, so a client
// can change nothing. Tuning goes on without it.
func ServeStatus(socket string, status func() Status, log Logger) (stop func()) {
	if socket == "" {
		return func() {}
	}
	listener, err := listenForStatus(socket)
	if err != nil {
		log.Warn(fmt.Sprintf("`cwtune status` will not show this process: %v; give it a socket of its own with --socket", err))
		return func() {}
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for {
			conn, err := listener.Accept()
			if errors.Is(err, net.ErrClosed) {
				return
			}
			if err != nil {
				time.Sleep(statusTimeout) // out of descriptors, for now
				continue
			}
			// A client that has gone needs no answer.
			_ = conn.SetDeadline(time.Now().Add(statusTimeout))
			_ = json.NewEncoder(conn).Encode(status())
			_ = conn.Close()
		}
	}()
	return func() {
		_ = listener.Close()
		<-done
	}
}

func listenForStatus(socket string) (net.Listener, error) {
	if info, err := os.Lstat(socket); err == nil && info.Mode().Type() == fs.ModeSocket {
		if _, err := queryStatus(socket); errors.Is(err, ErrNotRunning) {
			_ = os.Remove(socket) // left by a crash; if it stays, Listen says so
		}
	}
	return net.Listen("unix", socket)
}

// ErrNotRunning means that no daemon listens on the status socket.
var ErrNotRunning = errors.New("cwtune is not running: start it with `systemctl start cwtune` or `cwtune run --dry-run`")

// Fetch returns the status, as JSON, of the daemon that runs with this configuration.
func Fetch(cfg *config.Config) (json.RawMessage, error) {
	if cfg.Shared().StatusSocket == "" {
		return nil, errors.New("the status socket is turned off: remove status_socket from the configuration")
	}
	return queryStatus(cfg.Shared().StatusSocket)
}

func queryStatus(socket string) (status json.RawMessage, err error) {
	conn, err := net.DialTimeout("unix", socket, statusTimeout)
	if errors.Is(err, syscall.ECONNREFUSED) || errors.Is(err, fs.ErrNotExist) {
		return status, ErrNotRunning
	}
	if err == nil {
		defer conn.Close()
		err = conn.SetDeadline(time.Now().Add(statusTimeout))
	}
	if err == nil {
		err = json.NewDecoder(io.LimitReader(conn, 1<<20)).Decode(&status)
	}
	if err != nil {
		return status, fmt.Errorf("the daemon gave no status: %w; check its log, and this user's access to the socket", err)
	}
	return status, nil
}
