package agent

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// Mode is what the daemon is doing with a radio.
type Mode string

// A blocked radio is held at stock by a problem, which its Reason names.
const (
	ModeTuning  Mode = "tuning"
	ModeDryRun  Mode = "dry-run"
	ModeBlocked Mode = "blocked"
)

// Status is the state of a running daemon.
type Status struct {
	Version string `json:"version"`
	// Waiting says why no radios can be found, if none can.
	Waiting string        `json:"waiting,omitempty"`
	Radios  []RadioStatus `json:"radios"`
}

// RadioStatus is the state of one radio after its latest poll.
type RadioStatus struct {
	Interface  string    `json:"interface"`
	Radio      string    `json:"radio"`
	Driver     string    `json:"driver"`
	FreqMHz    int       `json:"freq_mhz"`
	Mode       Mode      `json:"mode"`
	Updated    time.Time `json:"updated"`
	Associated int       `json:"associated"`

	InForce radio.Windows `json:"in_force"`
	Stock   radio.Windows `json:"stock"`
	// Chosen differs from InForce in a dry run.
	Chosen radio.Windows `json:"chosen"`
	Reason string        `json:"reason"`

	Estimate      *radio.Estimate   `json:"estimate,omitempty"`
	MeasuredMbps  *float64          `json:"measured_mbps,omitempty"`
	PredictedMbps *radio.Prediction `json:"predicted_mbps,omitempty"`

	// Changes holds the latest few, newest first.
	Changes      []Change `json:"changes,omitempty"`
	ChangeCount  uint64   `json:"change_count"`
	ProblemCount uint64   `json:"problem_count"`
}

// A Change is one change of the windows in force.
type Change struct {
	Time time.Time `json:"time"`
	radio.Windows
	Reason string `json:"reason"`
}

// line sums the status up for the service manager.
func (s Status) line() string {
	var parts []string
	for _, r := range s.Radios {
		parts = append(parts, fmt.Sprintf("%s (%s): %v; %s", r.Interface, r.Mode, r.InForce, r.Reason))
	}
	return cmp.Or(strings.Join(parts, " | "), s.Waiting, "starting")
}

const statusTimeout = 2 * time.Second

// serveStatus writes the status to whoever connects. It reads nothing, so a client
// can change nothing. Tuning goes on without it.
func serveStatus(socket string, status func() Status, log logger) (stop func()) {
	if socket == "" {
		return func() {}
	}
	listener, err := listenForStatus(socket)
	if err != nil {
		log.warn(fmt.Sprintf("`cwtune status` will not show this process: %v; give it a socket of its own with --socket", err))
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

// QueryStatus asks the daemon that runs with this configuration.
func QueryStatus(config *Config) (Status, error) {
	if config.shared.statusSocket == "" {
		return Status{}, errors.New("the status socket is turned off: remove status_socket from the configuration")
	}
	return queryStatus(config.shared.statusSocket)
}

func queryStatus(socket string) (status Status, err error) {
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
