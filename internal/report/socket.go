package report

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/cwtune/cwtune/internal/host"
)

// ServeSocket serves the status socket, with the routes of the page.
func (s Source) ServeSocket(socket string) (stop func(), _ error) {
	listener, err := host.Listen(socket)
	if err != nil {
		return nil, fmt.Errorf("`cwtune status` will not show this process, since on %s %w; give it a socket of its own with --socket", socket, err)
	}
	return serve(listener, s.socketHandler(os.Geteuid())), nil
}

// socketHandler gives names only to those who could read the history's files too.
func (s Source) socketHandler(daemonUID int) http.Handler {
	return s.handler(func(r *http.Request) string {
		if uid := host.ClientUID(r.RemoteAddr); uid == 0 || uid == daemonUID {
			return ""
		}
		return "Names and addresses are hidden, since only root and the daemon's own user may see them. To see them, run this as root."
	})
}

// ErrNotRunning means that no daemon listens on the status socket.
var ErrNotRunning = errors.New("cwtune is not running: start it with " + host.Service("start") + " or `cwtune run --dry-run`")

// An absence is ErrNotRunning in other words.
type absence string

func (a absence) Error() string { return string(a) }
func (absence) Unwrap() error   { return ErrNotRunning }

// FetchStatus returns the status of the daemon that listens on a socket.
func FetchStatus(socket string) (Status, error) {
	return fetch[Status](socket, "/status.json", readTimeout+writeTimeout)
}

// FetchReport returns its answer to a question. That takes a router some seconds for each radio's week.
func FetchReport(socket string, q Question) (Report, error) {
	return fetch[Report](socket, "/report.json?"+q.values().Encode(), 10*time.Minute)
}

func fetch[T Status | Report](socket, route string, patience time.Duration) (answer T, _ error) {
	if socket == "" {
		return answer, errors.New("the status socket is turned off: remove status_socket from the configuration")
	}
	conn, err := host.Dial(socket, sudoUser()...)
	stranger, isStranger := errors.AsType[host.StrangerError](err)
	switch {
	case errors.Is(err, host.ErrNobody):
		return answer, ErrNotRunning
	case isStranger:
		return answer, absence(fmt.Sprintf("the socket %s is held by a process that user %d started without privileges, and only that user believes it: "+
			"run this command as that user, as with `sudo -u '#%[2]d'`", socket, stranger.UID))
	case err != nil:
		return answer, fmt.Errorf("the daemon cannot be reached: %w; check this user's access to the socket", err)
	}
	defer conn.Close()
	client := http.Client{
		Timeout:   patience,
		Transport: &http.Transport{DialContext: func(context.Context, string, string) (net.Conn, error) { return conn, nil }},
	}
	response, err := client.Get("http://localhost" + route)
	if err == nil {
		defer response.Body.Close()
		err = json.NewDecoder(response.Body).Decode(&answer)
	}
	if err != nil {
		return answer, fmt.Errorf("the daemon gave no answer: %w; check its log, and restart it if it is of an older release", err)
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
