package sim_test

import (
	"math"
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/csma"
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
		"is used for calls":          {"balanced", 0, 2016},
		"is not, for throughput":     {"throughput", 0, 0},
		"keeps the operator's":       {"throughput", 4000, 4000},
		"is never lengthened":        {"balanced", 992, 992},
		"may shorten the operator's": {"balanced", 5024, 2016},
	} {
		r := limited{Channel: sim.New(network(calling(6), uploading(8, 65, 28))), stock: radio.DefaultStock()}
		r.stock.Clients.TXOPLimit = c.stock
		cfg := agent.DefaultConfig()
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
			t.Errorf("%s: %s", name, agent.Describe(&d))
		}
	}
}

func TestDelayAgreement(t *testing.T) {
	contender := func(w radio.Window) csma.Access {
		return csma.Access{Contender: csma.Contender{Window: float64(w.Min) + 1, Cutoff: w.Doublings()}, TXOP: time.Duration(w.TXOPLimit) * time.Microsecond}
	}
	for _, c := range []struct {
		calls, uploads int
		setting        radio.Windows
	}{
		{6, 8, setting(255, 31, 0)}, {6, 8, setting(511, 63, 3008)}, {6, 8, setting(511, 63, 1504)},
		{3, 3, setting(127, 31, 0)}, {3, 20, setting(1023, 63, 2016)}, {16, 0, setting(255, 31, 0)},
	} {
		channel := sim.New(network(calling(c.calls), uploading(c.uploads, 65, 28)))
		if err := channel.Apply(c.setting); err != nil {
			t.Fatal(err)
		}
		got := channel.Run(time.Minute)
		crowd := csma.Crowd{
			Link: csma.Link{Standard: csma.AC, RateMbps: 65, FrameBytes: 1538, Frames: 28, AIFSN: 3}, CollisionCost: 1,
			Uploads: float64(c.uploads),
		}
		*crowd.Light() = csma.Light{Stations: float64(c.calls), Up: 125, Down: 187.5, Bytes: 1266}
		want, err := crowd.Forecast(contender(c.setting.Clients), contender(c.setting.AP))
		if err != nil {
			t.Fatal(err)
		}
		for direction, pair := range map[string]struct {
			sim.Calls
			model csma.Service
		}{"up": {got.CallUp, want.Up}, "down": {got.CallDown, want.Down}} {
			ms, modelMS, late := 1000*pair.TotalDelay.Seconds()/pair.Packets, 1000*pair.model.Delay.Seconds(), pair.Late/pair.Packets
			t.Logf("%d calls, %d uploads, %v, %s: %.0f ms, model %.0f; %.1f%% late, model %.1f%%", c.calls, c.uploads, c.setting, direction, ms, modelMS, 100*late, 100*pair.model.Late)
			if math.Abs(modelMS-ms) > 0.3*ms+6 || math.Abs(pair.model.Late-late) > 0.06 {
				t.Error("the model is too far off")
			}
		}
	}
}
