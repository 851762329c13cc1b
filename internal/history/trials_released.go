package history

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"path/filepath"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
)

// An EmbeddedTrial is what a history of version 4 held of its trial, before that had a file of its own. It has no terms.
type EmbeddedTrial struct {
	Pairs   []trial.Pair   `json:"pairs,omitempty"`
	Busy    float64        `json:"busy_s,omitempty"`
	Outcome *trial.Outcome `json:"outcome,omitempty"`
	// Handover is the checksum of the last file from `cwtune trial` that was taken in.
	Handover uint32 `json:"handover,omitempty"`
}

// EarlierTrial migrates an interface's trial from its history, and from what `cwtune trial`
// left in stateDir if the service had yet to take that in.
func (h *History) EarlierTrial(name, stateDir string) trial.Record {
	h.mutex.Lock()
	stored := h.embeddedTrial
	h.mutex.Unlock()
	var handover struct {
		trial.Outcome
		Afresh bool `json:"afresh"`
	}
	data, _ := text.ReadRegular(filepath.Join(stateDir, fmt.Sprintf("trial-%.8x", sha256.Sum256([]byte(name))))) // there is rarely one
	if json.Unmarshal(data, &handover) == nil && crc32.ChecksumIEEE(data) != stored.Handover {
		switch {
		case handover.Afresh:
			stored = EmbeddedTrial{}
		case handover.Gain || handover.Loss:
			stored = EmbeddedTrial{Outcome: &handover.Outcome}
		}
	}
	record := trial.Record{Pairs: stored.Pairs, Busy: stored.Busy}
	if stored.Outcome != nil {
		record.Outcomes = []trial.Outcome{*stored.Outcome}
	}
	return record
}

// DropEmbeddedTrial keeps a trial that has its own file by now from being migrated again.
func (h *History) DropEmbeddedTrial() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.embeddedTrial = EmbeddedTrial{Handover: h.embeddedTrial.Handover}
}
