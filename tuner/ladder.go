package tuner

import (
	"math"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A rung is one choice of windows. Rung 0 is stock, and each further one doubles
// the clients' CWmin.
type rung struct {
	windows radio.Windows
	model   estimator.Goodput
}

// splitsAfresh says that the directions share the air by their heavy flows. Else they
// keep stock's split, and the AP's window always rises with the clients'.
func (m *windowModel) splitsAfresh() bool { return m.Goal == Balanced && !m.Unguarded }

// buildLadder returns every choice from stock up to the caps, with what the model
// expects of it. It leaves out those at which one direction would starve the other.
func (m *windowModel) buildLadder() []rung {
	e, stock, limits := &m.crowd, m.stock, m.Limits
	if m.splitsAfresh() {
		// Acknowledgements alone never keep the AP busy once it wins more often than a client.
		if e.APContends = e.Crowd.Downloads > 0 || (e.APContends && e.Crowd.Acknowledged == 0); !e.APContends {
			limits.AP = 0
		}
	}
	base := e.Predict(stock)
	ladder := []rung{{windows: stock, model: base}}
	balancer := newBalancer(e, stock, limits.AP, m.splitsAfresh())
	for cw := stock.Clients.Min.Doubled(); cw <= limits.Clients; cw = cw.Doubled() {
		var best rung
		for most := max(cw, stock.Clients.Max); most <= max(limits.Clients, stock.Clients.Max); most = most.Doubled() {
			windows := balancer.pair(radio.Window{Min: cw, Max: most, TXOPLimit: stock.Clients.TXOPLimit}, ladder[len(ladder)-1].windows.AP)
			if model := e.Predict(windows); model.Total() >= best.model.Total() {
				best = rung{windows, model}
			}
		}
		// Past the peak both directions fall alike. That is no starvation.
		if fair := min(1, best.model.Total()/base.Total()); !e.APContends || weakerDirection(best.model, balancer.base)/fair >= balancer.leastKept {
			ladder = append(ladder, best)
		}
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
	busy estimator.Estimate
	// base is stock's goodput, split as it should be. Each direction keeps leastKept of its part.
	base      estimator.Goodput
	leastKept float64
	favour    float64
	limit     radio.CW
}

func newBalancer(e *estimator.Estimate, stock radio.Windows, limit radio.CW, afresh bool) *balancer {
	b := &balancer{busy: *e, limit: limit, leastKept: partFloor, favour: downlinkFavour}
	b.busy.APContends = true
	b.base = b.busy.Predict(stock)
	// Each of the AP's queues should get a turn while each uploader gets one. The
	// windows' ratio moves in doublings, so it may be off by their square root.
	queues := max(1, e.Crowd.Downloads) + e.Crowd.Acknowledged*e.Crowd.Uploads
	if total, fair := b.base.Total(), queues/(queues+e.Contenders); afresh && fair*total > b.base.Down {
		b.base, b.leastKept, b.favour = estimator.Goodput{Up: (1 - fair) * total, Down: fair * total}, 1/math.Sqrt2, 1
	}
	return b
}

// downlinkFavour is the most by which the downlink is asked to gain more than the
// uplink. The worse the collisions at stock, the more the AP outdoes its modelled
// share there, and its share is small, so erring its way costs the uplink little.
const downlinkFavour = 1.4

func (b *balancer) fairness(w radio.Windows) float64 {
	g, wanted := b.busy.Predict(w), b.base
	wanted.Down *= min(b.favour, max(1, g.Total()/b.base.Total()))
	return weakerDirection(g, wanted)
}

// pair searches upward from the AP's window on the rung below.
func (b *balancer) pair(clients, below radio.Window) radio.Windows {
	best := radio.Windows{Clients: clients, AP: below}
	if best.AP.Min >= b.limit {
		return best
	}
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
