package hostapd

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/cwtune/cwtune/internal/host"
)

// ErrNotRunning means that no hostapd listens on a socket.
var ErrNotRunning = errors.New(host.Either("start hostapd, with a ctrl_interface line for every BSS", "run `wifi up`, and see `logread -e hostapd`"))

// errRefused is hostapd's FAIL.
var errRefused = errors.New("hostapd answered FAIL")

// replyTimeout is long, because hostapd serves requests between its other work.
const replyTimeout = 2 * time.Second

// mostReplyBytes is twice the size of hostapd's own buffer.
const mostReplyBytes = 2 * 8192

// A Socket is the path of one BSS's control socket.
type Socket string

func (s Socket) request(command string) (string, error) {
	reply, _, err := s.exchange(command)
	return reply, err
}

// exchange also returns the ID of the process that answered.
func (s Socket) exchange(command string) (reply string, pid int, _ error) {
	conn, err := s.dial()
	if err != nil {
		return "", 0, err
	}
	defer conn.Close()
	if _, err := conn.Write([]byte(command)); err != nil {
		return "", 0, s.explain(err)
	}
	return s.receive(conn)
}

// batch sends commands in one system call, so that no signal can end this process between two of them.
// It waits for their replies, and ignores what they say.
func (s Socket) batch(commands []string) error {
	conn, err := s.dial()
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := sendTogether(conn, commands); err != nil {
		return s.explain(err)
	}
	for range commands {
		if _, _, err := s.receive(conn); err != nil {
			return err
		}
	}
	return nil
}

// dial makes a connection for one exchange, so that a late reply cannot be taken for the answer to the next.
func (s Socket) dial() (*net.UnixConn, error) {
	// An abstract reply address needs no file that hostapd can see and write.
	dialer := net.Dialer{
		LocalAddr: &net.UnixAddr{Name: "@cwtune-reply-" + rand.Text(), Net: "unixgram"},
		Control:   func(_, _ string, raw syscall.RawConn) error { return raw.Control(askForSender) },
	}
	conn, err := dialer.Dial("unixgram", string(s))
	if err != nil {
		return nil, s.explain(err)
	}
	_ = conn.SetDeadline(time.Now().Add(replyTimeout)) // it fails only on a closed connection
	return conn.(*net.UnixConn), nil
}

func (s Socket) receive(conn *net.UnixConn) (reply string, pid int, _ error) {
	data, control := make([]byte, mostReplyBytes+1), make([]byte, 64)
	length, controlLength, _, _, err := conn.ReadMsgUnix(data, control)
	if err != nil {
		return "", 0, s.explain(err)
	}
	if length > mostReplyBytes { // half a reply could be taken for a whole one
		return "", 0, fmt.Errorf("hostapd's reply on %s is longer than %d bytes, which no known hostapd's is: check that the socket is hostapd's", s, mostReplyBytes)
	}
	return strings.TrimSpace(string(data[:length])), sender(control[:controlLength]), nil
}

func (s Socket) explain(err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf("no hostapd control socket answers at %s: %w", s, ErrNotRunning)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission to use %s: run as root, or join the group that ctrl_interface_group names in hostapd.conf", s)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("hostapd does not answer on %s: check that it runs, in this network namespace", s)
	}
	// The wrapper holds the random reply address, which would make each failure look new.
	return fmt.Errorf("hostapd socket %s: %w", s, cmp.Or(errors.Unwrap(err), err))
}

func (s Socket) command(command string) error {
	reply, err := s.request(command)
	if err == nil && reply != "OK" {
		err = fmt.Errorf("%s on %s: %w", command, s, errRefused)
	}
	return err
}

// A Status is what hostapd says of a BSS's radio.
type Status struct {
	// Enabled is false while the radio is disabled, or waits for a radar check.
	Enabled bool
	// NoChannel is true of an enabled radio that something else has stopped.
	NoChannel bool
	// Interfaces are the radio's BSSes, in hostapd's order.
	Interfaces []string
}

// Status asks hostapd about the radio.
func (s Socket) Status() (status Status, _ error) {
	reply, err := s.request("STATUS")
	for line := range strings.SplitSeq(reply, "\n") {
		switch key, value, _ := strings.Cut(line, "="); {
		case key == "state":
			status.Enabled = value == "ENABLED"
		case key == "freq":
			status.NoChannel = value == "0"
		case strings.HasPrefix(key, "bss["):
			status.Interfaces = append(status.Interfaces, value)
		}
	}
	return status, err
}

// Serving reports whether the BSS is on the air, and not disabled or waiting for radar.
func (s Socket) Serving() (bool, error) {
	status, err := s.Status()
	return status.Enabled && !status.NoChannel, err
}

// Version returns hostapd's version, such as "2.10".
func (s Socket) Version() (string, error) {
	return s.request("GET version")
}

// UsesWPA reports whether the BSS runs with WPA. It is false if hostapd does not say.
func (s Socket) UsesWPA() bool {
	reply, _ := s.request("GET_CONFIG") // it may hold a passphrase, and goes no further
	return strings.Contains(reply, "\nwpa=") && !strings.Contains(reply, "\nwpa=0")
}

// Born tells one hostapd from the next: it is when the socket was made, in Unix
// nanoseconds, or zero if there is none.
func (s Socket) Born() int64 {
	info, err := os.Stat(string(s))
	if err != nil {
		return 0
	}
	return info.ModTime().UnixNano()
}
