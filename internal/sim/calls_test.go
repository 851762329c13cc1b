package sim_test

import (
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

func calling(stations int) sim.Group {
	return sim.Group{Stations: stations, RateMbps: 65, Frames: 28, SNRdB: 40, UpMbps: 1.2, DownMbps: 1.8, Call: true}
}

func setting(clients, ap radio.CW, txop radio.Micros) radio.Windows {
	return radio.Windows{Clients: radio.Window{Min: clients, Max: 1023, TXOPLimit: txop}, AP: radio.Window{Min: ap, Max: max(63, ap.Doubled())}}
}

// A limited radio has a TXOP limit at stock.
type limited struct {
	*sim.Channel
	stock radio.Windows
}

func (l limited) Read() (*radio.Snapshot, error) {
	s, err := l.Channel.Read()
	s.Stock = &l.stock
	return s, err
}

func TestTheTXOPLimit(t *testing.T) {
	for name, c := range map[string]struct {
		goal  string
		stock radio.Micros
		want  radio.Micros
	}{
		"is used for calls":          {"balanced", 0, 3008},
		"is not, for throughput":     {"throughput", 0, 0},
		"keeps the operator's":       {"throughput", 4000, 4000},
		"is never lengthened":        {"balanced", 992, 992},
		"may shorten the operator's": {"balanced", 5024, 3008},
	} {
		r := limited{Channel: sim.New(network(calling(6), uploading(8, 65, 28))), stock: radio.DefaultStock()}
		r.stock.Clients.TXOPLimit = c.stock
		cfg := config.Default()
		if err := cfg.Override("goal", c.goal); err != nil {
			t.Fatal(err)
		}
		loop := agent.NewLoop(r, cfg)
		var d radio.Decision
		for range 8 {
			d, _ = loop.Step()
			r.Run(time.Second)
		}
		if limit := d.Clients.TXOPLimit; limit != c.want || d.Clients.Min == 15 {
			t.Errorf("%s: %s", name, report.Describe(&d))
		}
	}
}
