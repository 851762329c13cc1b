package tuner

import (
	"fmt"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

const (
	// leastContenders is where collisions between clients begin.
	leastContenders = 1.5
	// leastUplink is the uplink's share of our airtime below which its frames are
	// acknowledgements and requests, which a larger window would only delay.
	leastUplink = 0.2
	// Beyond foreignAirtime a neighbour may be present, to whom a large window would
	// hand the channel. The same goes for uploads that are sent as video.
	foreignAirtime = 0.1
)

// nothingToTune returns why no setting could help, or nothing if one might.
func (t *turn) nothingToTune() string {
	switch e := t.e; {
	case t.Limits.Clients <= t.stock.Clients.Min:
		return t.capped()
	case e.PriorityAirtime >= foreignAirtime/2:
		return "a station uploads as video or voice, and would take whatever air the others gave up"
	case e.Measured.Total() > 0 && t.calls:
	case e.UplinkShare < leastUplink && e.OwnAirtime >= foreignAirtime:
		return "the traffic is mostly download, which does not collide with itself"
	case (e.Contenders == 0 || e.Measured.Total() == 0 || e.UplinkShare < leastUplink) && e.BusyAirtime != nil && *e.BusyAirtime > 0.5:
		return fmt.Sprintf("the channel is %s busy, but hardly anything is counted as uploaded: that is a neighbour, or offloaded traffic that the driver does not count",
			percent(*e.BusyAirtime))
	case e.Contenders == 0 || e.Measured.Total() == 0 || e.UplinkShare < leastUplink:
		return "hardly anything is being uploaded"
	case e.Contenders < leastContenders:
		return "only one station is uploading, so nothing collides"
	}
	return ""
}

func (t *turn) capped() string {
	return fmt.Sprintf("max_cw is %d, which is at or below stock (%d), so no window can be raised", t.Limits.Clients, t.stock.Clients.Min)
}

func unsaturated(e *estimator.Estimate) string {
	if e.BusyAirtime == nil {
		return "our traffic does not fill the channel, and without a survey nothing shows what else does"
	}
	return "the channel has room to spare"
}

// crowd says who is on the air.
func (t *turn) crowd() string {
	text := fmt.Sprintf("%.0f stations contend", t.e.Contenders)
	if partners := t.e.Site.Partners; partners > 0 {
		text += fmt.Sprintf(" at %d access points", 1+partners)
	}
	if t.calls {
		text += fmt.Sprintf(", %.0f in calls", t.e.Crowd.Paced.Stations)
	}
	return text
}

// name gives the part of a setting that matters most.
func name(w, stock radio.Windows) string {
	if w.Clients.TXOPLimit != stock.Clients.TXOPLimit {
		return fmt.Sprintf("CWmin %d with TXOP %d µs", w.Clients.Min, w.Clients.TXOPLimit)
	}
	return fmt.Sprint("CWmin ", w.Clients.Min)
}

// propose wants a setting on the strength of the outlook.
func (t *turn) propose(w radio.Windows) step {
	o := t.look()
	stock, chosen := o.expect(t.stock), o.expect(w)
	switch {
	case w != t.stock && t.calls && chosen.late < stock.late-negligibleLate:
		return step{state: Proposing, setting: w, reason: fmt.Sprintf("%s: %s should cut their late packets from %s to %s, with %s of stock's goodput",
			t.crowd(), name(w, t.stock), percent(stock.late), percent(chosen.late), percent(chosen.mbps/stock.mbps))}
	case w != t.stock:
		return step{state: Proposing, setting: w, reason: fmt.Sprintf("%s: %s should deliver %s more than stock",
			t.crowd(), name(w, t.stock), percent(chosen.mbps/stock.mbps-1))}
	case t.Limits.Clients <= t.stock.Clients.Min:
		return t.atStock(Watching, t.capped())
	case t.calls:
		return t.atStock(Watching, t.crowd()+", and no setting would serve them better")
	case len(o.candidates) == 1:
		return t.atStock(Watching, "no larger window is within the limits and fair to both directions")
	}
	return t.atStock(Watching, t.crowd()+", but collisions cost too little for a larger window to pay")
}

// probe is the first try beside foreign airtime. Hidden stations and a neighbour
// look alike, and respond oppositely, so it goes only two doublings above stock.
func (t *turn) probe() step {
	most := t.stock.Clients.Min.Doubled().Doubled()
	next := t.propose(t.preferred(t.wanted, func(w radio.Windows) bool { return w.Clients.Min <= most }))
	if next.setting != t.stock {
		next.doubtful = true
		next.reason = fmt.Sprintf("%s, and %s of the air goes to a neighbour or to hidden stations: testing %s",
			t.crowd(), percent(t.e.ForeignAirtime), name(next.setting, t.stock))
	}
	return next
}

// predict adds what to expect of a choice, for this radio's own stations.
func (t *turn) predict(c *Choice) {
	if t.e.Problem != "" {
		return
	}
	// A channel with room to spare delivers what it is offered.
	own := t.e.Own().Total()
	c.Predicted = &radio.Prediction{Stock: own, Chosen: own}
	if t.outlook != nil || c.Windows != t.stock {
		share := 1.0
		if t.e.Site.Partners > 0 {
			share = own / max(1e-9, t.e.Measured.Total())
		}
		c.Predicted = &radio.Prediction{Stock: share * t.look().expect(t.stock).mbps, Chosen: share * t.look().expect(c.Windows).mbps}
	}
	c.Delays = &radio.Delays{}
	_, c.Delays.Stock = t.e.Forecast(t.stock)
	if c.Delays.Chosen = c.Delays.Stock; c.Windows != t.stock {
		_, c.Delays.Chosen = t.e.Forecast(c.Windows)
	}
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
