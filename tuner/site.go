package tuner

import (
	"fmt"
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// agree turns this radio's wish into the group's setting. There is no leader: each
// takes the median of the same wishes, and stays at stock while any wishes for that.
func (t *turn) agree(next step) Choice {
	c := Choice{Windows: next.setting, Reason: next.reason, State: next.state, Doubtful: next.doubtful}
	if next.setting == t.stock {
		return c
	}
	c.Wish = &radio.Wish{Clients: next.setting.Clients.Min, AP: next.setting.AP.Min, TXOPLimit: next.setting.Clients.TXOPLimit}
	wishes := t.e.Site.Wishes
	if len(wishes) == 0 || t.Unguarded {
		return c
	}
	if slices.Contains(wishes, nil) {
		c.Windows, c.Reason = t.stock, "stock until the other access points agree: "+next.reason
		return c
	}
	wishes = append(slices.Clone(wishes), c.Wish)
	median := func(of func(*radio.Wish) uint32) uint32 {
		values := make([]uint32, len(wishes))
		for i, w := range wishes {
			values[i] = of(w)
		}
		slices.Sort(values)
		return values[(len(values)-1)/2]
	}
	agreed := t.within(radio.Wish{
		Clients:   radio.CW(median(func(w *radio.Wish) uint32 { return uint32(w.Clients) })),
		AP:        radio.CW(median(func(w *radio.Wish) uint32 { return uint32(w.AP) })),
		TXOPLimit: radio.Micros(median(func(w *radio.Wish) uint32 { return uint32(w.TXOPLimit) })),
	}, next.setting)
	if agreed != next.setting {
		c.Windows, c.Reason = agreed, fmt.Sprintf("%s; the group settles on %s", next.reason, name(agreed, t.stock))
	}
	return c
}

// within returns the setting nearest to a wish that this radio could have chosen itself.
func (t *turn) within(w radio.Wish, own radio.Windows) radio.Windows {
	bound := func(cw radio.CW, own, stock radio.Window, limit radio.CW) radio.Window {
		if cw == own.Min {
			return own
		}
		own.Min = max(stock.Min, min(min(cw, radio.MaxCW).Exponent().CW(), limit))
		own.Max = max(stock.Max, min(own.Min.Doubled(), limit))
		return own
	}
	setting := radio.Windows{Clients: bound(w.Clients, own.Clients, t.stock.Clients, t.Limits.Clients), AP: bound(w.AP, own.AP, t.stock.AP, t.Limits.AP)}
	if slices.Contains(t.txopLimits(), w.TXOPLimit) {
		setting.Clients.TXOPLimit = w.TXOPLimit
	}
	return setting
}

// awaitPartners is the guard while the partners are not known to have moved too.
// The sums mean nothing then, but this radio's own loss does.
func (t *turn) awaitPartners(stock *record) step {
	const suffering = 0.4 // a share of its goodput; chance alone moves it by a fifth
	loss := 1 - t.e.Own().Total()/max(1e-9, stock.own)
	if loss < suffering {
		loss = 0
	}
	t.budget.spend(t.e.Interval, loss)
	if t.polls > 2*tryPolls || (loss > 0 && t.polls-t.movedAt >= followPolls && !t.e.Site.Together) {
		t.ledger.forgetTuned()
		return t.atStock(Checking, "the other access points did not move too")
	}
	return step{state: Trying, setting: t.wanted, reason: t.crowd() + ": waiting for the other access points' results"}
}

// mayGetPartners reports whether foreign airtime may yet turn out to be a peer's,
// whose announcements can be seconds late.
func (t *turn) mayGetPartners() bool {
	const latest = 4 * time.Second
	r := t.ledger.find(t.e.InForce)
	return t.e.ForeignAirtime >= foreignAirtime && t.budget.now-r.since < latest &&
		slices.ContainsFunc(t.e.Site.Peers, func(p radio.Peer) bool { return p.Standing == radio.Quiet })
}
