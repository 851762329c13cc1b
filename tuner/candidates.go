package tuner

import (
	"slices"

	"github.com/cwtune/cwtune/radio"
)

// shorterTurns are the TXOP limits on offer. Below the last, the overhead of each
// access costs more goodput than calls may.
var shorterTurns = []radio.Micros{3008, 2016, 1504}

// mostAPWindow bounds the search: an AP with calls to serve never needs more.
const mostAPWindow = 127

// txopLimits returns the clients' limits to choose from. An operator's own is never lengthened.
func (t *turn) txopLimits() []radio.Micros {
	stock := t.stock.Clients.TXOPLimit
	limits := []radio.Micros{stock}
	for _, limit := range shorterTurns {
		if t.calls && !t.lacksTXOP && (stock == 0 || limit < stock) {
			limits = append(limits, limit)
		}
	}
	return limits
}

// allows reports whether w is within the limits and the goal as they are now.
func (t *turn) allows(w radio.Windows) bool {
	within := func(w, stock radio.Window, limit radio.CW) bool {
		return w.AtLeast(stock) == w && w.Min <= max(limit, stock.Min) && w.Max <= max(limit, stock.Max)
	}
	return within(w.Clients, t.stock.Clients, t.Limits.Clients) && within(w.AP, t.stock.AP, t.Limits.AP) &&
		w.AP.TXOPLimit == t.stock.AP.TXOPLimit && slices.Contains(t.txopLimits(), w.Clients.TXOPLimit)
}

// candidates returns stock, and then the settings worth scoring, the mildest first.
func (t *turn) candidates() (all []expectation) {
	if !t.calls {
		for _, r := range buildLadder(t.e, t.stock, t.Limits) {
			if r.kept >= groupFloor {
				all = append(all, expectation{setting: r.windows, mbps: r.model.Total()})
			}
		}
		return all
	}
	// With calls, the AP's window is chosen for the downlink's need, and not for a share.
	all = append(all, t.model(t.stock))
	for _, limit := range t.txopLimits() {
		for cw := t.stock.Clients.Min.Doubled(); cw <= t.Limits.Clients; cw = cw.Doubled() {
			w := t.stock
			w.Clients = radio.Window{Min: cw, Max: max(cw, w.Clients.Max), TXOPLimit: limit}
			for {
				all = append(all, t.model(w))
				if w.AP.Min = w.AP.Min.Doubled(); w.AP.Min > min(cw/2, t.Limits.AP, mostAPWindow) {
					break
				}
				w.AP.Max = max(w.AP.Max, min(w.AP.Min.Doubled(), t.Limits.AP))
			}
		}
	}
	return all
}
