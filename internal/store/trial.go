package store

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/cwtune/cwtune/internal/summary"
	"github.com/cwtune/cwtune/internal/textfile"
)

func trialPath(dir, name string) string {
	return filepath.Join(dir, fmt.Sprintf("trial-%.8x", sha256.Sum256([]byte(name))))
}

// SaveTrial leaves the trial of an interface for its report. It is kept apart from the history, since another process runs it.
func SaveTrial(dir, name string, t *summary.Trial) error {
	if !inRAM(dir) {
		return errOnFlash
	}
	data, err := json.Marshal(t)
	return errors.Join(err, textfile.Replace(trialPath(dir, name), data))
}

// loadTrial returns nil if there is none that can be read.
func loadTrial(dir, name string) (t *summary.Trial) {
	const mostBytes = 8 << 10
	data, err := textfile.ReadRegular(trialPath(dir, name))
	if dir == "" || err != nil || len(data) > mostBytes || json.Unmarshal(data, &t) != nil {
		return nil
	}
	return t
}
