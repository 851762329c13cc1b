package control

import (
	"errors"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/probe"
	"github.com/cwtune/cwtune/radio"
)

// ErrProbesOff is why nothing is measured where the operator wants it so.
var ErrProbesOff = errors.New("round trips are not measured, since probes are turned off: to measure them, " + host.Set("probe", "true"))

// collect starts or stops the prober as the settings ask, and adds its answers to a snapshot.
func (a *AccessPoint) collect(snapshot *radio.Snapshot) {
	snapshot.Line = a.line.Collect()
	if !a.settings.Probe || a.system.Network == nil {
		a.stopProbing()
		return
	}
	if a.prober == nil {
		a.prober = probe.Start(a.system.Network, probe.Options{MayAskTxStatus: !a.radio.Driver.TxStatusHarms, Heard: a.system.Names.Heard})
	}
	a.prober.Collect(snapshot)
}

// Probe has these stations of the last Read probed until the next.
func (a *AccessPoint) Probe(macs []string) {
	if a.prober != nil {
		a.prober.Probe(macs)
	}
}

// ProbeLine has the line pinged for a while, unless the settings forbid that.
func (a *AccessPoint) ProbeLine() {
	if host, ok := a.settings.LineTarget(); ok {
		a.line.Want(host)
	}
}

// Ping probes a station of the last Read at once. The channel is closed when the answer comes, and is nil if nothing was sent.
func (a *AccessPoint) Ping(mac string) <-chan struct{} {
	if a.prober == nil {
		return nil
	}
	return a.prober.Ping(mac)
}

func (a *AccessPoint) stopProbing() {
	if a.prober != nil {
		a.prober.Close()
	}
	a.prober = nil
}

// ProbeProblem says why round trips are not measured. Before the first Read it says why they would not be.
func (a *AccessPoint) ProbeProblem() error {
	switch {
	case !a.settings.Probe:
		return ErrProbesOff
	case a.prober != nil:
		return a.prober.Problem()
	case a.system.Network != nil:
		return a.system.Network.Permitted()
	}
	return nil
}
