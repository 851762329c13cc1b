// Package verify finds out whether each station follows the CWmin that its AP advertises.
//
// A station draws a backoff after every frame that it sends, even with nothing left to send. So the
// answer to a ping that leaves as soon as the last answer came waits for that backoff, on an idle
// channel too. Under CWmin 1023 it is uniform between 0 and 9.2 ms, and at stock next to nothing.
package verify

import (
	"context"
	"errors"
	"fmt"
	"net/netip"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/names"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A Radio is the result for one radio.
type Radio struct {
	Interface string `json:"interface"`
	Driver    string `json:"driver"`
	// Problem says why the check could not run, or ended early.
	Problem  string    `json:"problem,omitempty"`
	Stations []Station `json:"stations"`
	// Counters is by the counter's name in a trace. It is empty unless some station answered.
	Counters map[string]CounterState `json:"counters,omitempty"`
}

// A Station is the result for one station.
type Station struct {
	MAC  string     `json:"mac"`
	Name string     `json:"name,omitempty"`
	IP   netip.Addr `json:"ip,omitzero"`
	// Follows is nil if that could not be told.
	Follows *bool  `json:"follows"`
	Reason  string `json:"reason"`
	// StockMS and LargeMS are the mean round trips of chained pings, under each window.
	StockMS *float64 `json:"stock_ms,omitempty"`
	LargeMS *float64 `json:"large_ms,omitempty"`
}

// Run checks each selected radio in turn, whatever dry_run and probe say, and leaves it at stock.
// progress may be called while a radio is changed, so it must not block.
func Run(ctx context.Context, sys *control.System, cfg *config.Config, progress func(string)) ([]Radio, error) {
	radios, err := sys.SomeRadios(cfg)
	if err != nil {
		return nil, err
	}
	var results []Radio
	for _, r := range radios {
		name := r.BSSes[0].Name
		result, problem := check(ctx, sys, r, cfg.For(r), func(step string) { progress(name + ": " + step) })
		result.Interface, result.Driver = name, r.Driver.Name
		if problem != nil {
			result.Problem = problem.Error()
			err = errors.Join(err, fmt.Errorf("%s: %w", name, problem))
		}
		identify(result.Stations, sys.Names)
		results = append(results, result)
	}
	return results, err
}

func identify(stations []Station, directory *names.Directory) {
	var macs []string
	for _, s := range stations {
		macs = append(macs, s.MAC)
	}
	for i, id := range directory.Identify(macs) {
		stations[i].Name, stations[i].IP = id.Name, id.IP
	}
}

func check(ctx context.Context, sys *control.System, r nl80211.Radio, settings config.Settings, progress func(string)) (_ Radio, err error) {
	if settings.MaxCW < largeCW {
		return Radio{Stations: []Station{}}, fmt.Errorf("the check needs CWmin %d, and max_cw is %d: to allow it for this once, add --max-cw %[1]d", largeCW, settings.MaxCW)
	}
	settings.DryRun, settings.Probe = false, true
	point := sys.AccessPoint(r, settings)
	defer func() {
		if _, closeErr := point.Close(); closeErr != nil {
			err = errors.Join(err, control.NotRestored(r, closeErr))
		}
	}()
	p := procedure{ap: point, progress: progress}
	err = p.run(ctx)
	return p.result(), err
}

const largeCW = radio.MaxCW
