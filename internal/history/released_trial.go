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

// An embeddedTrial is what a history of version 4 held of its trial, before that had a file of its own. It has no terms.
type embeddedTrial struct {
	Pairs   []trial.Pair   `json:"pairs"`
	Busy    float64        `json:"busy_s"`
	Outcome *trial.Outcome `json:"outcome"`
	// Handover is the checksum of the last file from `cwtune trial` that was taken in.
	Handover uint32 `json:"handover"`
}

// OrEarlier returns an interface's trial, or else what an earlier release kept of one.
func (t *Trials) OrEarlier(name string, h *History, stateDir string) *trial.Trial {
	found := t.Of(name)
	if found == nil {
		found = &trial.Trial{}
		found.Resume(h.EarlierTrial(name, stateDir))
	}
	return found
}

// EarlierTrial migrates an interface's trial from its history, and from what `cwtune trial`
// left in stateDir if the service had yet to take that in.
func (h *History) EarlierTrial(name, stateDir string) trial.Record {
	var stored embeddedTrial
	for _, s := range h.ordered() {
		if s.released {
			stored = s.trial
		}
	}
	var handover struct {
		trial.Outcome
		Afresh bool `json:"afresh"`
	}
	data, _ := text.ReadRegular(filepath.Join(stateDir, fmt.Sprintf("trial-%.8x", sha256.Sum256([]byte(name))))) // there is rarely one
	if json.Unmarshal(data, &handover) == nil && crc32.ChecksumIEEE(data) != stored.Handover {
		switch {
		case handover.Afresh:
			stored = embeddedTrial{}
		case handover.Gain || handover.Loss:
			stored = embeddedTrial{Outcome: &handover.Outcome}
		}
	}
	record := trial.Record{Pairs: stored.Pairs, Busy: stored.Busy}
	if stored.Outcome != nil {
		record.Outcomes = []trial.Outcome{*stored.Outcome}
	}
	return record
}
