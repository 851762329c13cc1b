package history

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/cwtune/cwtune/internal/textfile"
)

// A Trial is how one ended. It is kept apart from the history, since another process runs it.
type Trial struct {
	Time int64 `json:"time"`
	// Gain and Loss are what it could claim, and Words its last sentence.
	Gain  bool   `json:"gain"`
	Loss  bool   `json:"loss"`
	Words string `json:"words"`
	// Result is as `cwtune trial --json` gave it.
	Result json.RawMessage `json:"result"`
}

func trialPath(dir, name string) string {
	return filepath.Join(dir, fmt.Sprintf("trial-%.8x", sha256.Sum256([]byte(name))))
}

// Save leaves the trial of an interface for its report.
func (t *Trial) Save(dir, name string) error {
	if !inRAM(dir) {
		return errOnFlash
	}
	data, err := json.Marshal(t)
	return errors.Join(err, textfile.Replace(trialPath(dir, name), data))
}

// loadTrial returns nil if there is none that can be read.
func loadTrial(dir, name string) (t *Trial) {
	const mostBytes = 8 << 10
	data, err := textfile.ReadRegular(trialPath(dir, name))
	if dir == "" || err != nil || len(data) > mostBytes || json.Unmarshal(data, &t) != nil {
		return nil
	}
	return t
}
