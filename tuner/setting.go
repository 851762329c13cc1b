package tuner

import (
	"slices"

	"github.com/cwtune/cwtune/radio"
)

// shortTXOP is the clients' TXOP limit beside light traffic. At 1504 µs, clients that use
// RTS/CTS would lose a fifth of their goodput. The AP's TXOPs are not limited, so beside heavy
// downloads the clients get longTXOP, or files would take over twice as long to upload.
const shortTXOP, longTXOP radio.Micros = 2016, 3008

// setting returns all that goes with a window for the clients, within the limits.
// The AP's own CWmin is theirs, shifted right by apShift.
func (p *poll) setting(window radio.CW, apShift int) radio.Windows {
	// An AP that cannot follow would starve the uploads with its downloads.
	followed := (int(max(p.Limits.AP, p.stock.AP.Min))+1)<<apShift - 1
	clients := raise(p.stock.Clients, radio.CW(min(int(window), followed)), p.Limits.Clients)
	if clients == p.stock.Clients {
		return p.stock
	}
	txop := shortTXOP
	if apShift != apAtStock {
		txop = longTXOP
	}
	// A limit would let a sender of single frames burst. An operator's own limit is never lengthened.
	if p.light() && p.Link.MaxFrames() > 1 && (clients.TXOPLimit == 0 || clients.TXOPLimit > txop) {
		clients.TXOPLimit = txop
	}
	ap := max(clients.Min>>apShift, p.apWindowInASite(clients.Min))
	return radio.Windows{Clients: clients, AP: raise(p.stock.AP, ap, p.Limits.AP)}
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
