package tuner

import (
	"fmt"
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// agree turns this radio's wish into the group's setting. There is no leader: each
// takes the median of the same wishes, and stays at stock while any wishes for that.
func (t *tick) agree(next step) Choice {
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
		c.Windows, c.Reason = agreed, fmt.Sprintf("%s; the group settles on %s", next.reason, t.name(agreed))
	}
	return c
}

// within returns the setting nearest to a wish that this radio could have chosen itself.
func (t *tick) within(w radio.Wish, own radio.Windows) radio.Windows {
	bound := func(cw radio.CW, own, stock radio.Window, limit radio.CW) radio.Window {
		if cw == own.Min {
			return own
		}
		own.Min = max(stock.Min, min(min(cw, radio.MaxCW).Exponent().CW(), limit))
		own.Max = max(stock.Max, min(own.Min.Doubled(), limit))
		return own
	}
	setting := radio.Windows{Clients: bound(w.Clients, own.Clients, t.stock.Clients, t.Limits.Clients), AP: bound(w.AP, own.AP, t.stock.AP, t.Limits.AP)}
	if t.offersLimit(w.TXOPLimit) {
		setting.Clients.TXOPLimit = w.TXOPLimit
	}
	return setting
}

// Partners get followPolls to move too while this radio suffers: its own poll, theirs,
// and one lost announcement. Chance alone moves its goodput by a fifth, so suffering is twice that.
const followPolls, suffering = 3, 0.4

// ownLoss is all that can be judged while the partners are not known to have moved too.
func (t *tick) ownLoss(stock *record) float64 {
	if loss := 1 - t.e.Own().Total()/max(1e-9, stock.own); loss >= suffering {
		return loss
	}
	return 0
}

func (t *tick) awaitPartners() step {
	if t.polls > 2*tryPolls || (t.verdict.loss > 0 && t.polls > followPolls && !t.e.Site.Together) {
		return t.atStock(Checking, "the other access points did not move too")
	}
	return step{state: Trying, setting: t.wanted, reason: t.whoContends() + ": waiting for the other access points' results"}
}

// mayGetPartners reports whether foreign airtime may yet turn out to be a peer's,
// whose announcements can be seconds late.
func (t *tick) mayGetPartners(stock *record) bool {
	const latest = 4 * time.Second
	return t.e.ForeignAirtime >= foreignAirtime && t.now-stock.since < latest &&
		slices.ContainsFunc(t.e.Site.Peers, func(p radio.Peer) bool { return p.Standing == radio.Quiet })
}
