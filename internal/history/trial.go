package history

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
)

func trialPath(dir, name string) string {
	return filepath.Join(dir, fmt.Sprintf("trial-%.8x", sha256.Sum256([]byte(name))))
}

// HandOver leaves the word of `cwtune trial` for the service, which alone writes an interface's history.
func HandOver(dir, name string, h *trial.Handover) error {
	// systemd keeps the service's folder where only root can look.
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrPermission) {
		return err
	}
	if !host.InRAM(dir) {
		return errOnFlash
	}
	data, err := json.Marshal(h)
	return errors.Join(err, text.ReplaceFile(trialPath(dir, name), data))
}

// takeHandover passes over one that cannot be read.
func (f files) takeHandover(name string, t *trial.Trial) {
	const mostBytes = 8 << 10
	data, err := text.ReadRegular(trialPath(f.Trials, name))
	var h trial.Handover
	if f.Trials != "" && err == nil && len(data) <= mostBytes && json.Unmarshal(data, &h) == nil {
		t.Take(&h, crc32.ChecksumIEEE(data))
	}
}

// TakeHandovers brings each history's trial up to date.
func (s *Store) TakeHandovers() {
	for name, h := range s.Histories() {
		s.files.takeHandover(name, h.Trial)
	}
}
