package history

import (
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// mostChanges holds the most restless quarter of an hour, a trial's.
const mostChanges = 120

// A Change is a new choice of setting, at Time in Unix seconds. History files hold it under these keys.
type Change struct {
	Time int64 `json:"time"`
	radio.Windows
	Reason string `json:"reason"`
	// Advised says that it was not put in force.
	Advised bool `json:"advised,omitempty"`
}

// noteChange keeps the latest.
func (h *History) noteChange(at time.Time, p *Poll) {
	if last := len(h.changes) - 1; last >= 0 && h.changes[last].Windows == p.Windows && h.changes[last].Advised == p.Advised {
		return
	}
	change := Change{at.Unix(), p.Windows, text.Clip(p.Reason, mostReasonBytes), p.Advised}
	h.changes = append(slices.Delete(h.changes, 0, max(0, len(h.changes)+1-mostChanges)), change)
}
