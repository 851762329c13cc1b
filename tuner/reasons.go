package tuner

import (
	"fmt"
	"math"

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
func (t *tick) nothingToTune() string {
	switch e := t.e; {
	case e.PriorityAirtime > 0:
		return "a station uploads as video or voice, and would take whatever air the others gave up"
	case e.Measured.Total() > 0 && t.light:
	case e.InForce != t.stock && e.Crowd.Uploads >= leastContenders: // it is the setting that favours the downlink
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

func unsaturated(e *estimator.Estimate) string {
	if e.BusyAirtime == nil {
		return "our traffic does not fill the channel, and without a survey nothing shows what else does"
	}
	return "the channel has room to spare"
}

func (t *tick) whoContends() string {
	text := fmt.Sprintf("%.0f stations contend", t.e.Contenders)
	if partners := t.e.Site.Partners; partners > 0 {
		text += fmt.Sprintf(" at %d access points", 1+partners)
	}
	if t.light {
		text += fmt.Sprintf(", and light traffic from %.0f goes first", math.Ceil(t.e.Crowd.Paced.Stations))
	}
	return text
}

// name gives the part of a setting that matters most.
func (t *tick) name(w radio.Windows) string {
	if w.Clients.TXOPLimit != t.stock.Clients.TXOPLimit {
		return fmt.Sprintf("CWmin %d with TXOP %d µs", w.Clients.Min, w.Clients.TXOPLimit)
	}
	return fmt.Sprint("CWmin ", w.Clients.Min)
}

// propose wants a setting on the strength of the model.
func (t *tick) propose(w radio.Windows) step {
	var promise string
	switch {
	case w != t.stock && t.light:
		promise = fmt.Sprintf("should leave %s of its packets late, against %s at stock, with %s of stock's goodput",
			percent(t.late(w)), percent(t.late(t.stock)), percent(t.delays.kept(w, t.stock)))
	case w != t.stock && t.windowModel().worthFindingOut(w, t.tried) > 0:
		promise = "may deliver more still, since the model has been wrong here"
	case w != t.stock:
		promise = fmt.Sprintf("should deliver %s more than stock", percent(math.Expm1(t.windowModel().expect(w)-t.windowModel().expect(t.stock))))
	case t.light:
		return t.atStock(Watching, t.whoContends()+", but no setting would serve it better")
	case len(t.windowModel().ladder) == 1:
		return t.atStock(Watching, "no larger window is within the limits and fair to both directions")
	default:
		return t.atStock(Watching, t.whoContends()+", but collisions cost too little for a larger window to pay")
	}
	return step{state: Proposing, setting: w, reason: fmt.Sprintf("%s: %s %s", t.whoContends(), t.name(w), promise)}
}

// predict adds what to expect of a choice, for this radio's own stations.
func (t *tick) predict(c *Choice) {
	if t.e.Problem != "" {
		return
	}
	if stock := t.ledger.find(t.stock); stock != nil && t.e.InForce != t.stock && t.ledger.movedAt == 0 {
		c.StockMbps = new(stock.own)
	}
	c.Delays = &radio.Delays{Stock: t.delays.at(t.stock).delay, Chosen: t.delays.at(c.Windows).delay}
	own, share := t.e.Own().Total(), 1.0
	if t.e.Site.Partners > 0 {
		share = own / max(1e-9, t.e.Measured.Total())
	}
	switch {
	case t.light:
		c.Predicted = &radio.Prediction{Stock: own * t.delays.kept(t.stock, t.e.InForce), Chosen: own * t.delays.kept(c.Windows, t.e.InForce)}
	case t.windows == nil && c.Windows == t.stock: // a channel with room to spare delivers what it is offered
		c.Predicted = &radio.Prediction{Stock: own, Chosen: own}
	default:
		c.Predicted = &radio.Prediction{Stock: share * math.Exp(t.windowModel().expect(t.stock)), Chosen: share * math.Exp(t.windowModel().expect(c.Windows))}
	}
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
