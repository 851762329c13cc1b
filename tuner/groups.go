package tuner

import (
	"math"

	"github.com/cwtune/cwtune/estimator"
)

// A comparison is how a group of stations fared against stock.
type comparison struct {
	who string
	// kept is its goodput over stock's, and deviations how far that is above its floor.
	kept, deviations float64
}

// A tally adds up one group. tunedSpread is the variance of tuned, over the dispersion.
type tally struct {
	stock, tuned, tunedSpread float64
	stations                  int
}

func (g *tally) add(stock float32, tuned mean) {
	if tuned.samples > 0 {
		g.stock, g.tuned, g.stations = g.stock+float64(stock), g.tuned+float64(tuned.mbps), g.stations+1
		g.tunedSpread += float64(tuned.mbps / tuned.samples)
	}
}

type groupResults struct{ worst, callers comparison }

var roleNames = [...]string{
	estimator.Uploading: "the stations that upload", estimator.Downloading: "the stations that download", estimator.Calling: "the stations in calls",
}

const (
	// A station is a newcomer if it got less than newcomerShare at stock of what it gets now.
	newcomerShare = 0.03
	// One station on its own needs loneSamples, since a TCP flow can stall for seconds at any setting.
	loneSamples = 6
	// Backoff at stock is streaky: a station's accesses vary at least stockStreaks
	// times as much as chance alone would have them.
	stockStreaks = 2
)

// compareGroups looks for stations that pay for the others' gain. One station's
// share is too noisy to judge, so it compares groups: each direction, each role, and
// the worst served of each role, such as those that obey a window which others ignore.
func compareGroups(stock, tuned *record, e *estimator.Estimate, calls bool) (results groupResults) {
	perAccess := stock.perAccess()
	stockDispersion := max(stock.dispersion, stockStreaks*perAccess)
	tunedDispersion := max(tuned.dispersion, perAccess)
	if tuned.samples < 2 {
		tunedDispersion = stockDispersion
	}
	// Newcomers take their share from those who were there.
	diluted := min(1, stock.contenders/max(1e-9, e.Contenders))
	if e.Site.Partners > 0 {
		diluted = 1 - newcomers(stock, e) // what partners say of their crowd excuses nothing
	} else if !stock.outgrown && diluted > 1/crowdChange {
		diluted = max(diluted, 1-newcomers(stock, e))
	}

	results.worst = comparison{kept: 1, deviations: math.Inf(1)}
	compare := func(who string, g tally, floor float64) comparison {
		if g.stock <= 0 {
			return comparison{}
		}
		deviation := math.Sqrt(stockDispersion*g.stock/stock.samples + tunedDispersion*g.tunedSpread)
		c := comparison{who: who, kept: g.tuned / g.stock, deviations: (g.tuned - floor*diluted*g.stock) / max(1e-9, deviation)}
		if c.deviations < results.worst.deviations {
			results.worst = c
		}
		return c
	}
	floor := groupFloor
	// No access point pays for another's calls.
	if calls && (e.Site.Partners == 0 || e.Site.Load.Callers > 0) {
		floor = bulkFloor
	}
	if e.Site.Partners > 0 {
		compare("this access point's stations", tally{stock: stock.own, tuned: tuned.own, tunedSpread: tuned.own / tuned.samples}, max(floor, callsFloor))
	}
	// Below a twentieth of the goodput lie acknowledgements.
	if up, down := stock.goodput.Up, stock.goodput.Down; min(up, down) > stock.goodput.Total()/20 {
		compare("those in the uplink direction", tally{stock: up, tuned: tuned.goodput.Up, tunedSpread: tuned.goodput.Up / tuned.samples}, floor)
		compare("those in the downlink direction", tally{stock: down, tuned: tuned.goodput.Down, tunedSpread: tuned.goodput.Down / tuned.samples}, floor)
	}
	for role, tallies := range tallyRoles(stock, tuned, e.Shares) {
		if estimator.Role(role) == estimator.Calling {
			results.callers = compare(roleNames[role], tallies[0], groupFloor)
			continue
		}
		compare(roleNames[role], tallies[0], floor)
		for _, g := range tallies[1:] {
			if g.stations > 1 || tuned.samples >= loneSamples {
				compare("some of "+roleNames[role], g, floor)
			}
		}
	}
	return results
}

// newcomers returns the share of our goodput that goes to stations which got none at stock.
func newcomers(stock *record, e *estimator.Estimate) float64 {
	var theirs, all float64
	for _, s := range e.Shares {
		if all += s.Mbps; float64(stock.stations[s.MAC].all.mbps) < newcomerShare*s.Mbps {
			theirs += s.Mbps
		}
	}
	return theirs / max(1e-9, all)
}

// tallyRoles returns for each role all its stations, those below par, and those far below.
func tallyRoles(stock, tuned *record, shares []estimator.Share) (tallies [len(roleNames)][1 + len(pars)]tally) {
	for _, s := range shares {
		was, now := stock.stations[s.MAC].all.mbps, tuned.stations[s.MAC]
		tallies[s.Role][0].add(was, now.all)
		for i, m := range now.behind {
			tallies[s.Role][1+i].add(was, m)
		}
	}
	return tallies
}
