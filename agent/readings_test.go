package agent

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

// Properties repeat, unless -rapid.seed asks for another seed.
var _ = flag.Set("rapid.seed", "80211")

// ns3Trace has 12 saturated stations and 6 that trickle, at stock throughout.
func ns3Trace(t testing.TB) []*radio.Snapshot {
	t.Helper()
	file, err := os.Open("testdata/ns3-uplink.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var trace []*radio.Snapshot
	for reader := radio.NewTraceReader(file); ; {
		s, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return trace
		} else if err != nil {
			t.Fatal(err)
		}
		trace = append(trace, s)
	}
}

func crowd(stations, frames int, mbps float64) sim.Config {
	return sim.Config{Seed: 1, Groups: []sim.Group{{Stations: stations, RateMbps: mbps, Frames: frames, SNRdB: 40, UpMbps: sim.Saturated}}}
}

func simulatedTrace(cfg sim.Config) (trace []*radio.Snapshot) {
	channel := sim.New(cfg)
	for range 16 {
		s, _ := channel.Read()
		trace = append(trace, s)
		channel.Run(time.Second)
	}
	return trace
}

func decideAll(trace []*radio.Snapshot) (decisions []radio.Decision) {
	var p pipeline.Pipeline
	for _, s := range trace {
		d := p.Decide(s, config.DefaultSettings()).Decision
		decisions = append(decisions, d)
	}
	return decisions
}

func copyOf(t *testing.T, trace []*radio.Snapshot) (copied []*radio.Snapshot) {
	t.Helper()
	data, err := json.Marshal(trace)
	if err = errors.Join(err, json.Unmarshal(data, &copied)); err != nil {
		t.Fatal(err)
	}
	return copied
}

func TestOneBadReadingMovesTheAdviceOneStepAtMost(t *testing.T) {
	traces := map[string][]*radio.Snapshot{"ns-3": ns3Trace(t)}
	if !testing.Short() {
		legacy := crowd(20, 0, 54)
		legacy.Driver = sim.SurveyDriver
		traces["20 uploaders"] = simulatedTrace(crowd(20, 42, 135))
		traces["aggregates"], traces["legacy, survey"] = simulatedTrace(crowd(30, 42, 135)), simulatedTrace(legacy)
	}
	for traceName, original := range traces {
		clean := decideAll(original)
		if last := clean[len(clean)-1]; last.Clients.Min < 127 {
			t.Fatalf("%s: the clean trace gives %s", traceName, report.Describe(&last))
		}
		for faultName, spoil := range allFaults() {
			trace := copyOf(t, original)
			for i, s := range trace {
				spoil(i, s)
			}
			for i, d := range decideAll(trace) {
				if steps := int(d.Clients.Min.Exponent()) - int(clean[i].Clients.Min.Exponent()); i >= 4 && (steps < -1 || steps > 1) {
					t.Errorf("%s, %s, snapshot %d: want about %v; got %s", traceName, faultName, i, clean[i].Clients, report.Describe(&d))
					break
				}
			}
		}
	}
}

func TestNothingToTrustMeansStock(t *testing.T) {
	for name, c := range map[string]struct {
		spoil fault
		want  string
	}{
		"no counters": {eachStation(func(_ int, s *radio.Station) { s.RxBytes, s.RxPackets = nil, nil }), "neither bytes nor packets"},
		"absurd counters": {eachStation(func(i int, s *radio.Station) {
			s.RxBytes, s.RxPackets = new(uint64(i)<<50), new(uint64(i)<<50)
		}), "cannot be true"},
		"a stopped clock": {func(_ int, s *radio.Snapshot) { s.TimeMS = 1 }, "clock"},
	} {
		trace := ns3Trace(t)
		for i := faultStart; i < len(trace); i++ {
			c.spoil(i, trace[i])
		}
		for _, d := range decideAll(trace)[faultStart+2:] {
			if d.Windows != radio.DefaultStock() || !strings.Contains(d.Reason, c.want) {
				t.Errorf("%s: %s", name, report.Describe(&d))
				break
			}
		}
	}
}

func TestAnyReadingsGiveALegalDecision(t *testing.T) {
	counter := rapid.Ptr(rapid.OneOf(rapid.Uint64(), rapid.Uint64Range(0, 1e7), rapid.Uint64Range(0, 3000)), true)
	rate := rapid.Ptr(rapid.Custom(func(t *rapid.T) radio.Rate {
		return radio.Rate{Kbps: rapid.OneOf(rapid.Uint64(), rapid.Uint64Range(0, 1e6)).Draw(t, "kbps"), Streams: rapid.Int().Draw(t, "nss"),
			WidthMHz: rapid.Int().Draw(t, "width"), PHY: rapid.SampledFrom([]radio.PHY{"", radio.Legacy, radio.HT, radio.EHT}).Draw(t, "phy")}
	}), true)
	figure := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 1), rapid.Float64Range(0, 1e4))
	peer := rapid.Custom(func(t *rapid.T) radio.Announcement {
		var l radio.Load
		for _, field := range reflect.ValueOf(&l).Elem().Fields() {
			field.SetFloat(figure.Draw(t, "figure"))
		}
		l.Use, l.Airtime, l.Busy = 0.1, 0, 0 // so that it is taken for a partner
		return radio.Announcement{
			Version: 1, ID: rapid.Uint32Range(0, 3).Draw(t, "id"), Sequence: rapid.Int64().Draw(t, "sequence"), Load: &l, Chosen: 15, Ran: new(radio.CW(15)),
			Terms: radio.Terms{StockCW: 15, MaxCW: 1023, Calls: true}, Wish: new(rapid.Make[radio.Wish]().Draw(t, "wish")),
		}
	})
	base := ns3Trace(t)
	rapid.Check(t, func(t *rapid.T) {
		s := config.DefaultSettings()
		s.MaxCW = radio.Exponent(min(10, rapid.IntRange(1, 20).Draw(t, "cap"))).CW()
		s.AssumeStations = rapid.SampledFrom([]int{0, 0, 0, 1, 2007}).Draw(t, "assume")
		s.Stock.Clients = rapid.SampledFrom([]radio.Window{{Min: 15, Max: 1023}, {Min: 0, Max: 0}, {Min: 7, Max: 63}, {Min: 2047, Max: 32767}}).Draw(t, "stock")
		var p pipeline.Pipeline
		inForce := s.Stock
		for _, original := range base {
			snapshot := *original
			snapshot.Stations, snapshot.InForce = slices.Clone(original.Stations), new(inForce)
			for range rapid.IntRange(0, 4).Draw(t, "faults") {
				st := &snapshot.Stations[rapid.IntRange(0, 17).Draw(t, "station")]
				st.RxBytes, st.RxPackets, st.TxBytes, st.RxDurationUS = counter.Draw(t, "a"), counter.Draw(t, "b"), counter.Draw(t, "c"), counter.Draw(t, "d")
				st.RxRate, st.SignalDBm = rate.Draw(t, "rate"), rapid.Ptr(rapid.Int(), true).Draw(t, "signal")
			}
			snapshot.BSSID, snapshot.Peers = "ours", rapid.SliceOfN(peer, 0, 3).Draw(t, "peers")
			d := p.Decide(&snapshot, s).Decision
			checkDecision(t, d, s)
			inForce = d.Windows
		}
	})
}

func checkDecision(t rapid.TB, d radio.Decision, s config.Settings) {
	t.Helper()
	_, err := json.Marshal(d) // fails on NaN and infinity
	within := func(w, stock radio.Window) bool {
		return w.Legal() && w.AtLeast(stock) == w && w.Min <= max(s.MaxCW, stock.Min) && w.Max <= max(s.MaxCW, stock.Max)
	}
	flat := s.Stock.Clients
	flat.Max = min(flat.Max, d.Clients.Max) // the clients' CWmax may fall
	if err != nil || d.Reason == "" || !within(d.Clients, flat) || !within(d.AP, s.Stock.AP) {
		t.Fatalf("%s: %v", report.Describe(&d), err)
	}
}

func FuzzReplay(f *testing.F) {
	var seed []byte
	var p pipeline.Pipeline
	for _, s := range simulatedTrace(crowd(3, 42, 135))[:4] {
		d := p.Decide(s, config.DefaultSettings()).Decision
		s.Peers = []radio.Announcement{*d.Announce}
		s.Peers[0].ID++
		line, _ := json.Marshal(s)
		seed = append(append(seed, line...), '\n')
	}
	f.Add(string(seed))
	f.Fuzz(func(t *testing.T, trace string) {
		_ = replay(strings.NewReader(trace), func(d radio.Decision) error {
			if _, err := json.Marshal(d); err != nil || !d.Legal() {
				t.Errorf("%s: %v", report.Describe(&d), err)
			}
			return nil
		})
	})
}

// Some firmware takes the windows and drops the TXOP limit, as an old trace does too.
func TestCallsAreServedWithoutTheTXOPLever(t *testing.T) {
	network := crowd(8, 28, 65)
	network.Groups = append(network.Groups, sim.Group{Stations: 6, RateMbps: 65, Frames: 28, SNRdB: 40, UpMbps: 1.2, DownMbps: 1.8, Call: true})
	channel := sim.New(network)
	var p pipeline.Pipeline
	var d radio.Decision
	for range 20 {
		snapshot, _ := channel.Read()
		d = p.Decide(snapshot, config.DefaultSettings()).Decision
		taken := d.Windows
		taken.Clients.TXOPLimit = 0
		_ = channel.Apply(taken)
		channel.Run(time.Second)
	}
	if d.Clients.Min < 127 || d.State != "holding" {
		t.Error(report.Describe(&d))
	}
}

func BenchmarkDecision(b *testing.B) {
	for _, size := range []struct{ stations, calls int }{{200, 0}, {2000, 0}, {200, 6}, {2000, 6}} {
		b.Run(fmt.Sprintf("%d-stations/%d-calls", size.stations, size.calls), func(b *testing.B) {
			network := crowd(size.stations-size.calls, 1, 135)
			if size.calls > 0 {
				// Among hundreds of uploads a call would get too little through to be seen.
				network = crowd(12, 42, 135)
				network.Groups = append(network.Groups,
					sim.Group{Stations: size.calls, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: 1.2, DownMbps: 1.8, Call: true},
					sim.Group{Stations: size.stations - size.calls - 12, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: 0.002})
			}
			trace, s := simulatedTrace(network), config.DefaultSettings()
			var p pipeline.Pipeline
			var contended int
			for i := 0; b.Loop(); i++ {
				if i%len(trace) == 0 {
					p = pipeline.Pipeline{}
				}
				if d := p.Decide(trace[i%len(trace)], s).Decision; d.Clients.Min > 15 {
					contended++
				}
			}
			b.ReportMetric(float64(contended)/float64(b.N), "tuned/op")
		})
	}
}
