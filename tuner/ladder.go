package tuner

import (
	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A rung is one choice of windows. Rung 0 is stock, and each further one doubles
// the clients' CWmin.
type rung struct {
	windows radio.Windows
	model   estimator.Goodput
	// kept is the share of its stock goodput that the weaker direction keeps.
	kept float64
}

// The ladder ends where a direction would keep less than leastKept of its stock goodput.
const leastKept = 0.85

// buildLadder returns every choice from stock up to the caps, with what the model
// expects of it. It stops where one direction would starve the other.
func buildLadder(e *estimator.Estimate, stock radio.Windows, limits Limits) []rung {
	base := e.Predict(stock)
	ladder := []rung{{windows: stock, model: base, kept: 1}}
	balancer := newBalancer(e, stock, limits.AP)
	for cw := stock.Clients.Min.Doubled(); cw <= limits.Clients; cw = cw.Doubled() {
		var best rung
		for most := max(cw, stock.Clients.Max); most <= max(limits.Clients, stock.Clients.Max); most = most.Doubled() {
			windows := balancer.pair(radio.Window{Min: cw, Max: most, TXOPLimit: stock.Clients.TXOPLimit}, ladder[len(ladder)-1].windows.AP)
			if model := e.Predict(windows); model.Total() >= best.model.Total() {
				best = rung{windows: windows, model: model}
			}
		}
		// Past the peak both directions fall alike. That is no starvation.
		fair := min(1, best.model.Total()/base.Total())
		if best.kept = 1; e.APContends {
			best.kept = weakerDirection(best.model, base) / fair
		}
		if best.kept < leastKept {
			break
		}
		ladder = append(ladder, best)
	}
	return ladder
}

// weakerDirection returns the smaller of the two directions' ratios to base.
func weakerDirection(g, base estimator.Goodput) float64 {
	return min(g.Up/base.Up, g.Down/base.Down)
}

// A balancer chooses the AP's window so that both directions share the gain. It
// assumes a busy AP, so that a download that starts later is treated fairly at once.
type balancer struct {
	busy  estimator.Estimate
	base  estimator.Goodput
	limit radio.CW
}

func newBalancer(e *estimator.Estimate, stock radio.Windows, limit radio.CW) *balancer {
	b := &balancer{busy: *e, limit: limit}
	b.busy.APContends = true
	b.base = b.busy.Predict(stock)
	return b
}

// downlinkFavour is the most by which the downlink is asked to gain more than the
// uplink. The worse the collisions at stock, the more the AP outdoes its modelled
// share there, and its share is small, so erring its way costs the uplink little.
const downlinkFavour = 1.4

func (b *balancer) fairness(w radio.Windows) float64 {
	g, wanted := b.busy.Predict(w), b.base
	wanted.Down *= min(downlinkFavour, max(1, g.Total()/b.base.Total()))
	return weakerDirection(g, wanted)
}

// pair searches upward from the AP's window on the rung below.
func (b *balancer) pair(clients, below radio.Window) radio.Windows {
	best := radio.Windows{Clients: clients, AP: below}
	bestFairness := b.fairness(best)
	for next := best; next.AP.Min < min(b.limit, clients.Min); best = next {
		next.AP = radio.Window{Min: next.AP.Min.Doubled(), Max: max(next.AP.Max, min(next.AP.Max.Doubled(), b.limit)), TXOPLimit: next.AP.TXOPLimit}
		fairness := b.fairness(next)
		if fairness <= bestFairness {
			break
		}
		bestFairness = fairness
	}
	return best
}
