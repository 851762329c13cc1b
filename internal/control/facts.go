package control

import (
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/nl80211"
)

// Facts are what people should know of an access point, beside its loop's decisions.
type Facts struct {
	Radio    nl80211.Radio
	Settings config.Settings
	Stock    hostapd.Parameters
	// StockFrom is empty if Stock is only assumed.
	StockFrom string
	// Obstacles prevent tuning, or in a dry run would. Caveats do not.
	Obstacles []error
	Caveats   []string
	// Limitation is a lever that works only in part, and StateErr a state file that cannot be written.
	Limitation, StateErr error
	Ownership            Ownership
	// ProbeErr says why round trips are not measured.
	ProbeErr error
}

// Facts describes the access point as of the last Read.
func (a *AccessPoint) Facts() Facts {
	in := &a.inspection
	return Facts{
		Radio: a.radio, Settings: a.settings, Stock: in.stock, StockFrom: in.stockPath, Obstacles: in.obstacles(), Caveats: in.caveats,
		Limitation: in.limitation(a.radio.Driver, a.settings.MaxCW), StateErr: a.stateErr, Ownership: a.ownership, ProbeErr: a.ProbeProblem(),
	}
}
