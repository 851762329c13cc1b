package agent

import "github.com/cwtune/cwtune/radio"

// A Radio is the two ends of the loop: a real access point, or a simulated one.
type Radio interface {
	// Read returns the counters now. If the radio can be watched but not tuned,
	// it returns them together with an error that says why.
	Read() (*radio.Snapshot, error)
	// Apply sets the windows. Calling it again with the same ones is cheap.
	Apply(radio.Windows) error
}

// A Prober is a Radio that can measure round trips. Its next Read holds the answers.
type Prober interface {
	// Probe lists the stations to probe, by address, until the next call.
	Probe(macs []string)
}

// A target is what the loop drives. Unlike a Radio, it knows its own way back.
type target interface {
	Read() (*radio.Snapshot, error)
	Tune(radio.Windows) error
	Restore() error
	Prober
}

// An appliedRadio makes a target of a Radio.
type appliedRadio struct {
	Radio
	dryRun bool
	// stock is only assumed until the radio has been read.
	stock radio.Windows
	read  bool
}

func (a *appliedRadio) Read() (*radio.Snapshot, error) {
	s, err := a.Radio.Read()
	a.read = a.read || s != nil
	if s != nil && s.Stock != nil {
		a.stock = *s.Stock
	}
	return s, err
}

func (a *appliedRadio) Tune(w radio.Windows) error { return a.Apply(w) }

func (a *appliedRadio) Probe(macs []string) {
	if prober, ok := a.Radio.(Prober); ok {
		prober.Probe(macs)
	}
}

func (a *appliedRadio) Restore() error {
	if a.dryRun || !a.read {
		return nil
	}
	return a.Apply(a.stock)
}
