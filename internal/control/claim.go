package control

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"

	"github.com/cwtune/cwtune/hostapd"
)

var ErrClaimed = errors.New("another cwtune is tuning this radio: stop it first (`systemctl stop cwtune`), or use --dry-run")

// A claim is the sole right to change a radio, with a note on disk while it is changed.
type claim struct {
	// lock is an abstract socket, which the kernel frees however the process ends.
	lock     net.Conn
	notePath string
}

// A note says that a radio may not be at stock, and what stock is.
type note struct {
	Version int                `json:"v"`
	Stock   hostapd.Parameters `json:"stock"`
}

func (s *System) Claim(radioIndex int, stateDir string) (*claim, error) {
	lock, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: fmt.Sprint(s.LockPrefix, radioIndex)})
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, ErrClaimed
	}
	if err != nil {
		return nil, fmt.Errorf("locking the radio: %w", err)
	}
	return &claim{lock: lock, notePath: notePath(stateDir, radioIndex)}, nil
}

func notePath(stateDir string, radioIndex int) string {
	return filepath.Join(stateDir, fmt.Sprintf("phy%d.json", radioIndex))
}

func (c *claim) Release() { _ = c.lock.Close() }

// readNote reports whether the radio may have been left changed, and the stock
// values if the note holds them. A note that cannot be read counts as a yes.
func readNote(path string) (changed bool, stock *hostapd.Parameters) {
	data, err := os.ReadFile(path)
	var n note
	if err == nil && json.Unmarshal(data, &n) == nil && n.Version == 1 && n.Stock.Windows().Legal() && n.Stock.AP.BestEffort.Min > 0 {
		stock = &n.Stock
	}
	return !errors.Is(err, fs.ErrNotExist), stock
}

func (c *claim) writeNote(stock hostapd.Parameters) error {
	data, err := json.Marshal(note{Version: 1, Stock: stock})
	if err == nil {
		err = os.MkdirAll(filepath.Dir(c.notePath), 0o700)
	}
	if err == nil {
		err = os.WriteFile(c.notePath, data, 0o600)
	}
	if err != nil {
		return fmt.Errorf("after a crash only `cwtune restore` will bring stock back: %w; set state_dir to a writable folder", err)
	}
	return nil
}

// removeNote may fail unnoticed: a note left over costs one needless restore.
func (c *claim) removeNote() { _ = os.Remove(c.notePath) }
