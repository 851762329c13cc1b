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
)

// ErrNotRunning means that no hostapd listens on a socket.
var ErrNotRunning = errors.New("start hostapd, with a ctrl_interface line for every BSS")

// errRefused is hostapd's FAIL.
var errRefused = errors.New("hostapd answered FAIL")

// replyTimeout is long, because hostapd serves requests between its other work.
const replyTimeout = 2 * time.Second

// A Socket is the path of one BSS's control socket.
type Socket string

// request uses a connection of its own, so that a late reply cannot be taken for
// the answer to the next command.
func (s Socket) request(command string) (string, error) {
	// An abstract reply address needs no file that hostapd can see and write.
	local := &net.UnixAddr{Name: "@cwtune-reply-" + rand.Text()}
	conn, err := net.DialUnix("unixgram", local, &net.UnixAddr{Name: string(s)})
	if err != nil {
		return "", s.explain(err)
	}
	defer conn.Close()

	reply := make([]byte, 4096)
	var length int
	if err = conn.SetDeadline(time.Now().Add(replyTimeout)); err == nil {
		_, err = conn.Write([]byte(command))
	}
	if err == nil {
		length, err = conn.Read(reply)
	}
	if err != nil {
		return "", s.explain(err)
	}
	return strings.TrimSpace(string(reply[:length])), nil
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

// Serving reports whether the BSS is on the air, and not disabled or waiting for radar.
func (s Socket) Serving() (bool, error) {
	status, err := s.request("STATUS")
	return strings.HasPrefix(status+"\n", "state=ENABLED\n"), err
}

// UpdatesEveryBSS reports whether this hostapd tells the clients of a second BSS
// about a change. From 2.12 on, those already joined keep their old window.
func (s Socket) UpdatesEveryBSS() (ok bool, version string, err error) {
	if version, err = s.request("GET version"); err != nil {
		return false, "", err
	}
	var major, minor int
	if parsed, _ := fmt.Sscanf(version, "%d.%d", &major, &minor); parsed != 2 {
		return false, "of unknown version", nil
	}
	return major == 2 && minor < 12, version, nil
}
