package report

import (
	"fmt"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A Change is a new choice of setting, at Time in Unix seconds.
type Change struct {
	Time int64  `json:"time"`
	When string `json:"when"`
	radio.Windows
	Words  string `json:"words"`
	Reason string `json:"reason"`
}

type datedChange struct {
	at int64
	*history.Change
}

func wordedChanges(dated []datedChange) (changes []Change) {
	for _, c := range dated {
		changes = append(changes, Change{c.at, when.Clock(c.at), c.Windows, settingWords(c.Change), c.Reason})
	}
	return changes
}

// settingWords says what a setting makes the devices and the AP do.
func settingWords(c *history.Change) string {
	if c.Stock {
		return "cwtune chose stock, the radio's own setting."
	}
	does := func(w radio.Window) string {
		words := fmt.Sprintf("wait up to %d slots before sending", w.Min)
		if w.TXOPLimit > 0 {
			words += fmt.Sprintf(", and then send for at most %.1f ms", float64(w.TXOPLimit)/1000)
		}
		return words
	}
	verb := "made"
	if c.Advised {
		verb = "changed nothing, but would have made"
	}
	return fmt.Sprintf("cwtune %s the devices %s. The AP itself was to %s.", verb, does(c.Clients), does(c.AP))
}
