package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"time"

	"github.com/cwtune/cwtune/internal/host"
)

const (
	socketTimeout = 2 * time.Second
	// The report has a socket of its own beside the status's, so that neither reads a request.
	reportSuffix = "-report"
)

// A Report is the history of each radio.
type Report struct {
	Radios []Summary `json:"radios"`
	// Volatile says why the history will not survive a restart, if it will not.
	Volatile string `json:"volatile,omitempty"`
	// Warnings are about its files.
	Warnings []string `json:"warnings,omitempty"`
	// Saved says that no daemon answered, and that this is the history that the last one saved.
	Saved bool `json:"saved,omitempty"`
}

// A Source is a running daemon.
type Source struct {
	Status func() Status
	Report func() Report
}

// serve writes a value to whoever connects. It reads nothing, so a client can change nothing.
func serve[T Status | Report](socket string, value func() T) (stop func(), _ error) {
	return host.Listen(socket, func(conn net.Conn) {
		// A client that has gone needs no answer.
		_ = conn.SetDeadline(time.Now().Add(socketTimeout))
		_ = json.NewEncoder(conn).Encode(value())
	})
}

// ServeSockets returns nil if it does not serve. Tuning goes on without it.
func (s Source) ServeSockets(socket string, log Logger) (stop func()) {
	if socket == "" {
		return nil
	}
	stopStatus, err := serve(socket, s.Status)
	if err != nil {
		log.Warn(fmt.Sprintf("`cwtune status` will not show this process, since on %s %v; give it a socket of its own with --socket", socket, err))
		return nil
	}
	stopReport, err := serve(socket+reportSuffix, s.Report)
	if err != nil {
		log.Warn(fmt.Sprintf("`cwtune report` will not show this process: %v; choose another status_socket", err))
		return stopStatus
	}
	return func() {
		stopStatus()
		stopReport()
	}
}

// ErrNotRunning means that no daemon listens on the status socket.
var ErrNotRunning = errors.New("cwtune is not running: start it with " + host.Service("start") + " or `cwtune run --dry-run`")

// An absence is ErrNotRunning in other words.
type absence string

func (a absence) Error() string { return string(a) }
func (absence) Unwrap() error   { return ErrNotRunning }

// Fetch returns the status, as JSON, of the daemon that listens on a socket.
func Fetch(socket string) (json.RawMessage, error) { return fetch(socket, "") }

// FetchReport returns the report of the daemon whose status is on a socket.
func FetchReport(socket string) (r Report, _ error) {
	data, err := fetch(socket, reportSuffix)
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	return r, err
}

func fetch(socket, suffix string) (answer json.RawMessage, _ error) {
	if socket == "" {
		return nil, errors.New("the status socket is turned off: remove status_socket from the configuration")
	}
	conn, err := host.Dial(socket+suffix, sudoUser()...)
	stranger, isStranger := errors.AsType[host.StrangerError](err)
	switch {
	case errors.Is(err, host.ErrNobody):
		return nil, ErrNotRunning
	case isStranger:
		return nil, absence(fmt.Sprintf("the socket %s is held by a process that user %d started without privileges, and only that user believes it: "+
			"run this command as that user, as with `sudo -u '#%[2]d'`", socket, stranger.UID))
	case err == nil:
		defer conn.Close()
		err = conn.SetDeadline(time.Now().Add(socketTimeout))
	}
	if err == nil {
		err = json.NewDecoder(io.LimitReader(conn, 4<<20)).Decode(&answer)
	}
	if err != nil {
		return nil, fmt.Errorf("the daemon gave no answer: %w; check its log, and this user's access to the socket", err)
	}
	return answer, nil
}

// sudoUser returns whoever is asking through sudo, since they may believe their own dry run.
func sudoUser() []int {
	if uid, err := strconv.Atoi(os.Getenv("SUDO_UID")); err == nil {
		return []int{uid}
	}
	return nil
}
