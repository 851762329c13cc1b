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

	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A stateFile is on disk while a radio may not be at stock, and holds all that
// restoring it needs. Without a Stock it is damaged, and says only "changed".
//
// The first release wrote only Version and Stock, and never changed a TXOP limit.
type stateFile struct {
	Version int `json:"v"`
	baseline
	Interfaces []string       `json:"interfaces,omitempty"`
	InForce    *radio.Windows `json:"in_force,omitempty"`

	path string
}

func statePath(stateDir string, r nl80211.Radio) string {
	if r.SeveralChannels {
		return filepath.Join(stateDir, fmt.Sprintf("phy%d-%x.json", r.Index, r.BSSes[0].Name))
	}
	return filepath.Join(stateDir, fmt.Sprintf("phy%d.json", r.Index))
}

// findState returns a radio's state file, or nil. Its error is about stateDir alone.
func (s *System) findState(stateDir string, r nl80211.Radio) (*stateFile, error) {
	found, err := findStateIn(stateDir, r)
	for _, dir := range s.UsualStateDirs {
		if found == nil && dir != stateDir {
			found, _ = findStateIn(dir, r)
		}
	}
	return found, err
}

// findStateIn looks at all of the wiphy's files, since its other channels may have come or gone.
func findStateIn(stateDir string, r nl80211.Radio) (found *stateFile, _ error) {
	entries, err := os.ReadDir(stateDir)
	if errors.Is(err, fs.ErrNotExist) {
		return found, nil
	}
	for _, entry := range entries {
		rest, ok := strings.CutPrefix(entry.Name(), fmt.Sprint("phy", r.Index))
		if !ok || !strings.HasSuffix(rest, ".json") || (rest[0] != '.' && rest[0] != '-') {
			continue
		}
		f := readState(filepath.Join(stateDir, entry.Name()))
		if slices.ContainsFunc(r.BSSes, func(on nl80211.Interface) bool { return slices.Contains(f.Interfaces, on.Name) }) {
			return f, nil
		}
		if f.Interfaces == nil {
			found = f
			if r.SeveralChannels {
				f.baseline = baseline{} // it could be any channel's
			}
		}
	}
	return found, err
}

func readState(path string) *stateFile {
	data, err := text.ReadRegular(path)
	f := &stateFile{path: path}
	if err != nil || json.Unmarshal(data, f) != nil || f.Version != 1 || !writable(f.Stock) || (f.Server == nil) != (f.InForce == nil) {
		return &stateFile{path: path}
	}
	return f
}

func writable(p *hostapd.Parameters) bool {
	return p != nil && p.Windows().Legal() && p.Clients.Background.Legal() && p.AP.Background.Legal() && p.AP.BestEffort.Min > 0 && p.AP.Background.Min > 0
}

// write lets anyone read the file, so that `cwtune status` can tell of it.
func (f stateFile) write() error {
	data, err := json.Marshal(f)
	if err == nil {
		err = text.ReplaceFile(f.path, data)
	}
	return err
}

// remove may fail unnoticed: a file left over costs one needless restore.
func (f stateFile) remove() error { return os.Remove(f.path) }
