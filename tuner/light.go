package tuner

import (
	"math"
	"slices"

	"github.com/cwtune/cwtune/radio"
)

// shorterTurns are the TXOP limits on offer. Below the last, the overhead of each
// access costs more goodput than the heavy may be asked for.
var shorterTurns = []radio.Micros{3008, 1504}

const (
	// One light packet in a hundred that is late weighs as much as 10% of the goodput, so that
	// goodput only breaks ties. A codec conceals negligibleLate.
	lateWeight, negligibleLate = 10, 0.012
	// From hopelessLate a call is lost anyway, and the model is rough: a point then counts a tenth.
	hopelessLate = 0.2
	// A page takes about eight round trips. Up to briskTrip seconds each, the server's distance
	// hides them. Beyond it, 10 ms more weigh as much as 3% of the goodput.
	slowWeight, briskTrip = 3, 0.035
	// The search aims floorMargin above the floor, since the counters take in headers and acknowledgements
	// that applications never see. It takes a shortfall for worse than any lateness.
	floorMargin, shortfallWeight = 0.03, 400
	// A TXOP limit is kept for when it is needed, since not every client heeds one.
	// Each doubling of the window has a price too: it is idle time once the crowd has thinned.
	txopPrice, windowPrice = 0.02, 0.01
	// A change must gain lightMargin, and remove lateDoubt of the lateness, which the model knows less well.
	lightMargin, lateDoubt = 0.05, 0.25
	// From urgentLate of the packets, a call is seen to stutter.
	urgentLate = 0.02
	// Each of the AP's queues gets a turn in lightRounds of the clients' turns: its waits are
	// even, where backoff's reach twice their mean. Downloads that fill each turn may wait crowdingRounds.
	lightRounds, crowdingRounds = 1.5, 4.0
	// An AP with light traffic to send never needs more than mostAPWindow.
	mostAPWindow = 127
	// mostSteps bounds one search. The next poll's goes on from where it ended.
	mostSteps = 6
)

// limitsOnOffer returns the clients' TXOP limits, the longest first. An operator's own is never lengthened.
func (t *tick) limitsOnOffer() []radio.Micros {
	stock := t.stock.Clients.TXOPLimit
	limits := []radio.Micros{stock}
	for _, limit := range shorterTurns {
		if t.light && t.now >= t.limitRetry && (stock == 0 || limit < stock) {
			limits = append(limits, limit)
		}
	}
	return limits
}

func (t *tick) offersLimit(limit radio.Micros) bool { return slices.Contains(t.limitsOnOffer(), limit) }

// late returns the share of light packets to expect late.
func (t *tick) late(w radio.Windows) float64 { return t.delays.at(w).delay.Late }

// lateness is what that weighs.
func (t *tick) lateness(w radio.Windows) float64 {
	late := t.late(w)
	return lateWeight * (max(0, min(late, hopelessLate)-negligibleLate) + max(0, late-hopelessLate)/10)
}

// score is the rule: light traffic first, and then goodput, which must not fall below its floor.
func (t *tick) score(w radio.Windows) float64 {
	x, kept := t.delays.at(w), math.Log(t.delays.kept(w, t.stock))
	score := kept - t.lateness(w) - slowWeight*min(1, max(0, (x.delay.Up.MeanMS+x.delay.Down.MeanMS)/1000-briskTrip))
	if w == t.stock {
		return score
	}
	score -= shortfallWeight * max(0, math.Log(max(lightFloor, t.ledger.leastKept)+floorMargin)-kept)
	if score -= windowPrice * float64(t.doublings(w)); w.Clients.TXOPLimit != t.stock.Clients.TXOPLimit {
		score -= txopPrice
	}
	return score
}

// A place is a setting, as steps from stock: of the clients' window, of the AP's, and of the limit.
type place [3]int

// The two windows also move together, since it is their ratio that divides the air.
var directions = []place{{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {0, 0, -1}, {-1, 0, 0}, {0, -1, 0}, {1, 1, 0}, {-1, -1, 0}}

// leastLead returns by how many doublings the clients' window must exceed the AP's. The AP
// is one contender with a queue for each station, so it needs as many more turns.
func (t *tick) leastLead() int {
	c, rounds := &t.delays.crowd.Crowd, lightRounds
	if c.Downloads > 0 {
		rounds = crowdingRounds
	}
	queues := (c.Paced.Stations + c.Downloads + c.Uploads) / max(1, c.APs)
	return min(max(1, int(math.Ceil(math.Log2(max(1, queues/rounds))))), doublingsBetween(t.stock.Clients.Min, t.Limits.Clients))
}

func (t *tick) settingAt(p place, lead int) (w radio.Windows, ok bool) {
	limits := t.limitsOnOffer()
	if w = t.stock; p[1] < 0 || p[0]-p[1] < max(1, lead) || p[2] < 0 || p[2] >= len(limits) {
		return w, false
	}
	w.Clients.Min, w.AP.Min = (w.Clients.Min.Exponent() + radio.Exponent(p[0])).CW(), (w.AP.Min.Exponent() + radio.Exponent(p[1])).CW()
	w.Clients.Max, w.Clients.TXOPLimit = max(w.Clients.Max, w.Clients.Min), limits[p[2]]
	if p[1] > 0 {
		w.AP.Max = max(w.AP.Max, min(w.AP.Min.Doubled(), t.Limits.AP))
	}
	return w, t.allows(w) && w.AP.Min <= t.mostForAP()
}

// mostForAP bounds the AP's window, which rises only where the downlink crowds others out. Where all
// traffic is light, the model sees what it gets now, and not what it would ask for if it were
// served. So the APs together then give up half of one AP's turns at most.
func (t *tick) mostForAP() radio.CW {
	switch c, most := &t.delays.crowd.Crowd, max(mostAPWindow, t.stock.AP.Min.Doubled()); {
	case c.Downloads > 0:
		return most
	case c.Uploads >= 0.5:
		return t.stock.AP.Min
	default:
		return min(most, radio.CW(2*c.APs)*(t.stock.AP.Min+1)-1)
	}
}

// startOfSearch is the place nearest to the present setting. From stock it has the shortest limit.
func (t *tick) startOfSearch(present radio.Windows, lead int) place {
	c, limits := &t.delays.crowd.Crowd, t.limitsOnOffer()
	// The paper's optimum for turns of 1.5 ms is about stock's window times the contenders.
	p := place{int(math.Round(math.Log2(max(1, c.Uploads+c.Paced.Stations)))), 0, len(limits) - 1}
	if present != t.stock {
		p = place{t.doublings(present), doublingsBetween(t.stock.AP.Min, present.AP.Min), max(0, slices.Index(limits, present.Clients.TXOPLimit))}
	}
	p[0] = min(max(p[0], lead), doublingsBetween(t.stock.Clients.Min, t.Limits.Clients))
	if _, ok := t.settingAt(p, lead); !ok {
		p[1] = 0
	}
	return p
}

func doublingsBetween(from, to radio.CW) int { return int(to.Exponent()) - int(from.Exponent()) }

func (t *tick) doublings(w radio.Windows) int {
	return min(max(0, doublingsBetween(t.stock.Clients.Min, w.Clients.Min)), mostDoublings)
}

// bestForLight climbs from the present setting, so that a crowd like the last costs few solutions.
func (t *tick) bestForLight(present radio.Windows) radio.Windows {
	lead := t.leastLead()
	at := t.startOfSearch(present, lead)
	best, started := t.settingAt(at, lead)
	for steps, moved := 0, started; moved && steps < mostSteps; steps++ {
		from := at
		for _, d := range directions {
			next := place{at[0] + d[0], at[1] + d[1], at[2] + d[2]}
			if w, legal := t.settingAt(next, lead); legal && t.score(w) > t.score(best)+tieMargin {
				at, best = next, w
			}
		}
		moved = at != from
	}
	if !started || !t.outscores(best, t.stock) {
		best = t.stock
	}
	if t.stillFits(present) && !t.outscores(best, present) {
		return present
	}
	return best
}

// stillFits is false of a setting whose AP gives way for downloads that have ended.
func (t *tick) stillFits(w radio.Windows) bool {
	return t.allows(w) && (w.AP.Min <= t.mostForAP() || t.delays.crowd.Crowd.Downloads > 0)
}

func (t *tick) outscores(w, other radio.Windows) bool {
	return t.score(w)-t.score(other) >= lightMargin+lateDoubt*min(1, t.lateness(other))
}

// urgent reports whether a move would spare light traffic lateness that people notice.
func (t *tick) urgent(from, to radio.Windows) bool {
	return !t.stillFits(from) || t.late(from)-t.late(to) >= urgentLate
}
