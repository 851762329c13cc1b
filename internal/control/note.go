package control

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/internal/textfile"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A note is on disk while a radio may not be at stock, and says what stock is.
type note struct {
	Version int `json:"v"`
	// Stock is nil in a note that cannot be believed, which still means "changed".
	Stock *hostapd.Parameters `json:"stock"`

	// The first release wrote none of the rest, and never changed a TXOP limit.
	Interfaces []string       `json:"interfaces,omitempty"`
	InForce    *radio.Windows `json:"in_force,omitempty"`
	Server     *server        `json:"hostapd,omitempty"`

	path string
}

// stale reports whether hostapd has restarted since, which ended the change.
func (n *note) stale() bool {
	if n.Server == nil {
		return false
	}
	born := n.Server.socket(n.Server.First).Born()
	return born != 0 && born != n.Server.Born
}

func notePath(stateDir string, r nl80211.Radio) string {
	if r.SeveralChannels {
		return filepath.Join(stateDir, fmt.Sprintf("phy%d-%x.json", r.Index, r.BSSes[0].Name))
	}
	return filepath.Join(stateDir, fmt.Sprintf("phy%d.json", r.Index))
}

// findNote returns the note on a radio, or nil. It looks at all of the wiphy's,
// since its other channels may have come or gone.
func findNote(stateDir string, r nl80211.Radio) (found *note, _ error) {
	entries, err := os.ReadDir(stateDir)
	if errors.Is(err, fs.ErrNotExist) {
		return found, nil
	}
	for _, entry := range entries {
		rest, ok := strings.CutPrefix(entry.Name(), fmt.Sprint("phy", r.Index))
		if !ok || !strings.HasSuffix(rest, ".json") || (rest[0] != '.' && rest[0] != '-') {
			continue
		}
		n := readNote(filepath.Join(stateDir, entry.Name()))
		if slices.ContainsFunc(r.BSSes, func(on nl80211.Interface) bool { return slices.Contains(n.Interfaces, on.Name) }) {
			return n, nil
		}
		if n.Interfaces == nil {
			if found = n; r.SeveralChannels {
				n.Stock = nil // it could be any channel's
			}
		}
	}
	return found, err
}

func readNote(path string) *note {
	data, err := textfile.ReadRegular(path)
	n := &note{path: path}
	if err != nil || json.Unmarshal(data, n) != nil || n.Version != 1 || n.Stock == nil || !n.Stock.Windows().Legal() || n.Stock.AP.BestEffort.Min == 0 {
		return &note{path: path}
	}
	return n
}

// write lets anyone read the note, so that `cwtune status` can tell of it.
func (n *note) write() error {
	data, err := json.Marshal(n)
	if err == nil {
		err = textfile.Replace(n.path, data)
	}
	if err != nil {
		return fmt.Errorf("after a crash only `cwtune restore` will bring stock back: %w; set state_dir to a writable folder", err)
	}
	return nil
}

// remove may fail unnoticed: a note left over costs one needless restore.
func (n *note) remove() { _ = os.Remove(n.path) }
