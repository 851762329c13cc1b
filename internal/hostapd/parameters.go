package hostapd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/radio"
)

// ClientWindows are the two windows of the WMM element that cwtune changes.
type ClientWindows struct {
	BestEffort radio.Window `json:"best_effort"`
	Background radio.Window `json:"background"`
}

// Parameters are all the values of one radio that cwtune writes.
type Parameters struct {
	Clients ClientWindows `json:"clients"`
	AP      radio.Queues  `json:"ap"`
}

// Defaults returns what hostapd uses where its file is silent.
func Defaults() Parameters {
	stock := radio.DefaultStock()
	return Parameters{
		Clients: ClientWindows{BestEffort: stock.Clients, Background: stock.Clients},
		AP: radio.Queues{
			BestEffort: radio.Queue{Window: stock.AP, AIFS: 3},
			Background: radio.Queue{Window: stock.Clients, AIFS: 7},
		},
	}
}

// Windows returns the best-effort windows.
func (p Parameters) Windows() radio.Windows {
	w := radio.Windows{Clients: p.Clients.BestEffort, AP: p.AP.BestEffort.Window}
	w.AP.TXOPLimit = radio.Micros(p.AP.BestEffort.TXOP) * radio.TXOPUnit
	return w
}

// With returns p with other best-effort windows. Background follows a raised
// window up, so that it cannot overtake best effort.
func (p Parameters) With(w radio.Windows) Parameters {
	if w.Clients != p.Clients.BestEffort {
		p.Clients = ClientWindows{BestEffort: w.Clients, Background: p.Clients.Background.AtLeast(w.Clients)}
	}
	p.AP.BestEffort.TXOP, w.AP.TXOPLimit = uint16(w.AP.TXOPLimit/radio.TXOPUnit), 0
	if w.AP != p.AP.BestEffort.Window {
		p.AP.BestEffort.Window, p.AP.Background.Window = w.AP, p.AP.Background.AtLeast(w.AP)
	}
	return p
}

// LinesFor returns the lines of hostapd.conf that change p to other best-effort windows.
func (p Parameters) LinesFor(w radio.Windows) []string {
	present := p.Lines()
	return slices.DeleteFunc(p.With(w).Lines(), func(line string) bool { return slices.Contains(present, line) })
}

// Lines returns those that set all of p's windows.
func (p Parameters) Lines() []string {
	var b strings.Builder
	wmm := func(category string, w radio.Window) {
		fmt.Fprintf(&b, "wmm_ac_%[1]s_cwmin=%[2]d\nwmm_ac_%[1]s_cwmax=%[3]d\n", category, w.Min.Exponent(), w.Max.Exponent())
	}
	queue := func(number int, q radio.Queue) {
		fmt.Fprintf(&b, "tx_queue_data%[1]d_cwmin=%[2]d\ntx_queue_data%[1]d_cwmax=%[3]d\n", number, q.Min, q.Max)
	}
	wmm("be", p.Clients.BestEffort)
	fmt.Fprintf(&b, "wmm_ac_be_txop_limit=%d\n", p.Clients.BestEffort.TXOPLimit/radio.TXOPUnit)
	wmm("bk", p.Clients.Background)
	queue(2, p.AP.BestEffort)
	fmt.Fprintf(&b, "tx_queue_data2_burst=%.1f\n", float64(p.Windows().AP.TXOPLimit)/1000) // in ms
	queue(3, p.AP.Background)
	return strings.Fields(b.String())
}
