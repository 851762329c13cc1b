package tuner

import (
	"slices"

	"github.com/cwtune/cwtune/radio"
)

const (
	// shortTXOP is the clients' TXOP limit beside light traffic. With less, clients that use RTS/CTS lose too
	// much goodput, and files take over twice as long. Up to the neutral window they keep longTXOP, and so their airtime.
	shortTXOP radio.Micros = 3008
	// longTXOP is also the AP's own, in which it serves several stations for one backoff.
	longTXOP radio.Micros = 4096
)

// setting returns all that goes with a window for the clients, within the limits.
// The AP's own CWmin is theirs, shifted right by apShift.
func (p *poll) setting(window radio.CW, apShift int) radio.Windows {
	// An AP that cannot follow would starve the uploads with its downloads.
	followed := (int(max(p.Limits.AP, p.stock.AP.Min))+1)<<apShift - 1
	clients := raise(p.stock.Clients, radio.CW(min(int(window), followed)), p.Limits.Clients)
	if clients == p.stock.Clients {
		return p.stock
	}
	w := radio.Windows{Clients: clients, AP: raise(p.stock.AP, max(clients.Min>>apShift, p.apWindowInASite(clients.Min)), p.Limits.AP)}
	if p.light() {
		p.serveTheLight(&w)
	}
	return w
}

// serveTheLight flattens the clients' window, and sets both TXOP limits.
func (p *poll) serveTheLight(w *radio.Windows) {
	// This is the paper's cutoff phase K = 0. The best goodput does not depend on K, but a frame that fails waits far less.
	w.Clients.Max = max(w.Clients.Min, min(w.Clients.Max, p.leastMax))

	txop := shortTXOP
	if w.Clients.Min <= p.neutral {
		txop = longTXOP
	}
	// A limit would let a sender of single frames burst. An operator's own limit is never lengthened.
	if p.Link.MaxFrames() > 1 && (w.Clients.TXOPLimit == 0 || w.Clients.TXOPLimit > txop) {
		w.Clients.TXOPLimit = txop
	}
	if p.apBursts {
		w.AP.TXOPLimit = max(w.AP.TXOPLimit, longTXOP)
	}
}

// apWindowInASite returns the least CWmin for APs that all serve light traffic, and so collide
// with each other. Each gets slotsEach, as long as that leaves them their lead over the clients.
func (p *poll) apWindowInASite(clients radio.CW) radio.CW {
	if p.Site.Partners == 0 || !p.light() {
		return 0
	}
	return min(windowOf(slotsEach*p.Crowd.APs), clients/stockAPAccesses)
}

// raise returns stock with a larger CWmin, and room to double it once. It never lowers either end.
func raise(stock radio.Window, window, limit radio.CW) radio.Window {
	window = min(window, limit).Exponent().CW()
	if window > stock.Min {
		stock.Min, stock.Max = window, max(stock.Max, window, min(window.Doubled(), limit))
	}
	return stock
}

// wish returns what to ask of the partners. Nil asks for stock.
func (p *poll) wish(own radio.Windows) *radio.Wish {
	if own == p.stock {
		return nil
	}
	return &radio.Wish{Clients: own.Clients.Min, AP: own.AP.Min, TXOPLimit: own.Clients.TXOPLimit}
}

// agree turns this radio's setting into the group's. There is no leader: each takes the
// median of the same wished windows, under its own ceiling, and stays at stock while any wishes for that.
func (p *poll) agree(own radio.Windows, ceiling radio.CW, apShift int) radio.Windows {
	wishes := p.Site.Wishes
	switch {
	case own == p.stock || len(wishes) == 0 || p.Unguarded:
		return own
	case slices.Contains(wishes, nil):
		return p.stock
	}
	windows := []radio.CW{own.Clients.Min}
	for _, w := range wishes {
		windows = append(windows, w.Clients)
	}
	slices.Sort(windows)
	return p.setting(min(windows[(len(windows)-1)/2], ceiling), apShift)
}
