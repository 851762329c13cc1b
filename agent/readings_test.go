package agent

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/property"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/sim"
	"pgregory.net/rapid"
)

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

func simulatedTrace(config sim.Config) (trace []*radio.Snapshot) {
	channel := sim.New(config)
	for range 16 {
		s, _ := channel.Read()
		trace = append(trace, s)
		channel.Run(time.Second)
	}
	return trace
}

func decideAll(trace []*radio.Snapshot) (decisions []radio.Decision) {
	var p pipeline
	for _, s := range trace {
		decisions = append(decisions, p.decide(s, defaultSettings()).Decision)
	}
	return decisions
}

// A fault spoils the snapshot with the given index. It sets in at faultStart.
type fault func(i int, s *radio.Snapshot)

const faultStart = 7

func eachStation(spoil func(i int, s *radio.Station)) fault {
	return func(i int, s *radio.Snapshot) {
		for j := range s.Stations {
			spoil(i, &s.Stations[j])
		}
	}
}

// counterFaults returns each way in which a counter can go wrong. Each call of the
// outer function starts a new counter.
var counterFaults = map[string]func() func(i int, c **uint64){
	"absent":        stateless(func(_ int, c **uint64) { *c = nil }),
	"zero":          stateless(func(_ int, c **uint64) { *c = new(uint64(0)) }),
	"absurd":        stateless(func(i int, c **uint64) { *c = new(14986490482870210 * uint64(i+1)) }),
	"absent once":   once(nil),
	"zero once":     once(new(uint64(0))),
	"absurd once":   once(new(uint64(math.MaxUint64 - 5))),
	"stuck":         from(func(_, atStart uint64) uint64 { return atStart }),
	"reset":         from(func(now, atStart uint64) uint64 { return now - atStart }),
	"leaps":         from(func(now, _ uint64) uint64 { return now + 1<<50 }),
	"wraps":         stateless(func(_ int, c **uint64) { *c = new(uint64(uint32(**c - 5000))) }),
	"wraps, larger": stateless(func(_ int, c **uint64) { *c = new(uint64(uint32(**c - 7e6))) }),
}

func stateless(f func(int, **uint64)) func() func(int, **uint64) {
	return func() func(int, **uint64) { return f }
}

func once(value *uint64) func() func(int, **uint64) {
	return stateless(func(i int, c **uint64) {
		if i == faultStart {
			*c = value
		}
	})
}

func from(report func(now, atStart uint64) uint64) func() func(int, **uint64) {
	return func() func(int, **uint64) {
		var atStart uint64
		return func(i int, c **uint64) {
			if i == faultStart {
				atStart = **c
			}
			if i >= faultStart {
				*c = new(report(**c, atStart))
			}
		}
	}
}

func allFaults() map[string]fault {
	shift := func(ms int64) fault {
		return func(i int, s *radio.Snapshot) {
			if i >= faultStart {
				s.TimeMS += ms
			}
		}
	}
	slow := &radio.Rate{Kbps: 6000, PHY: radio.Legacy, WidthMHz: 20}
	faults := map[string]fault{
		"no survey":              func(_ int, s *radio.Snapshot) { s.Survey = nil },
		"empty survey":           func(_ int, s *radio.Snapshot) { s.Survey = &radio.Survey{} },
		"busy exceeds active":    func(_ int, s *radio.Snapshot) { s.Survey.BusyMS = new(*s.Survey.ActiveMS * 42774 / 41738) },
		"noise 0":                func(_ int, s *radio.Snapshot) { s.Survey.NoiseDBm = new(0) },
		"absurd width":           func(_ int, s *radio.Snapshot) { s.WidthMHz = -1 },
		"time leaps":             shift(5464000),
		"time leaps a little":    shift(3000),
		"time goes back":         shift(-3600000),
		"time stands still once": shift(-1000),
		"signal +75":             eachStation(func(_ int, s *radio.Station) { s.SignalDBm = new(75) }),
		"signal 0":               eachStation(func(_ int, s *radio.Station) { s.SignalDBm = new(0) }),
		"signal -95":             eachStation(func(_ int, s *radio.Station) { s.SignalDBm = new(-95) }),
		"no rx rate":             eachStation(func(_ int, s *radio.Station) { s.RxRate = nil }),
		"zero rx rate":           eachStation(func(_ int, s *radio.Station) { s.RxRate.Kbps = 0 }),
		"absurd rx rate":         eachStation(func(_ int, s *radio.Station) { s.RxRate.Kbps = math.MaxUint32 * 100 }),
		"rx rate stuck at 6":     eachStation(func(_ int, s *radio.Station) { s.RxRate = slow }),
		"rx rate 6 for 5 s": eachStation(func(i int, s *radio.Station) {
			if i >= faultStart && i < faultStart+5 {
				s.RxRate = slow
			}
		}),
		"stations repeat": func(_ int, s *radio.Snapshot) { s.Stations = append(s.Stations, s.Stations...) },
		"one is skipped":  func(i int, s *radio.Snapshot) { s.Stations = slices.Delete(s.Stations, i%8, i%8+1) },
		"an empty dump": func(i int, s *radio.Snapshot) {
			if i == faultStart {
				s.Stations = nil
			}
		},
		"ghosts are listed": func(i int, s *radio.Snapshot) {
			for ghost := range 100 {
				s.Stations = append(s.Stations, radio.Station{MAC: fmt.Sprint(ghost), InactiveMS: new(uint64(7e6 + 1000*i)),
					SignalDBm: new(-90), RxBytes: new(uint64(1e9)), RxPackets: new(uint64(1e6)), RxRate: slow})
			}
		},
	}

	var cleared [2]uint64
	faults["the survey clears on read"] = func(_ int, s *radio.Snapshot) {
		for i, c := range []*uint64{s.Survey.ActiveMS, s.Survey.BusyMS} {
			*c, cleared[i] = *c-cleared[i], *c
		}
	}

	for kind, start := range counterFaults {
		for name, field := range map[string]func(*radio.Survey) **uint64{
			"active": func(s *radio.Survey) **uint64 { return &s.ActiveMS },
			"busy":   func(s *radio.Survey) **uint64 { return &s.BusyMS },
		} {
			spoil := start()
			faults[name+" "+kind] = func(i int, s *radio.Snapshot) { spoil(i, field(s.Survey)) }
		}
		for name, fields := range stationCounters {
			spoilers := map[string]func(int, **uint64){}
			faults[name+" "+kind] = eachStation(func(i int, s *radio.Station) {
				for n, field := range fields(s) {
					key := fmt.Sprint(s.MAC, n)
					if spoilers[key] == nil {
						spoilers[key] = start()
					}
					if *field != nil {
						spoilers[key](i, field)
					}
				}
			})
		}
	}
	// With both counters dead there is nothing left to trust.
	for _, kind := range []string{"absent", "zero", "absurd", "stuck"} {
		delete(faults, "all "+kind)
	}
	return faults
}

var stationCounters = map[string]func(*radio.Station) []**uint64{
	"rx bytes":   func(s *radio.Station) []**uint64 { return []**uint64{&s.RxBytes} },
	"rx packets": func(s *radio.Station) []**uint64 { return []**uint64{&s.RxPackets} },
	"rx airtime": func(s *radio.Station) []**uint64 { return []**uint64{&s.RxDurationUS} },
	"tx bytes":   func(s *radio.Station) []**uint64 { return []**uint64{&s.TxBytes} },
	"tx packets": func(s *radio.Station) []**uint64 { return []**uint64{&s.TxPackets} },
	"all":        func(s *radio.Station) []**uint64 { return []**uint64{&s.RxBytes, &s.RxPackets, &s.RxDurationUS} },
}

func TestOneBadReadingMovesTheAdviceOneStepAtMost(t *testing.T) {
	for traceName, load := range map[string]func() []*radio.Snapshot{
		"ns-3":       func() []*radio.Snapshot { return ns3Trace(t) },
		"aggregates": func() []*radio.Snapshot { return simulatedTrace(crowd(30, 42, 135)) },
		"legacy, survey": func() []*radio.Snapshot {
			config := crowd(20, 0, 54)
			config.Driver = sim.SurveyDriver
			return simulatedTrace(config)
		},
	} {
		if testing.Short() && traceName != "legacy, survey" {
			continue // an emulated processor is slow
		}
		clean := decideAll(load())
		if last := clean[len(clean)-1]; last.Clients.Min < 127 {
			t.Fatalf("%s: the clean trace gives %s", traceName, Describe(&last))
		}
		for faultName, spoil := range allFaults() {
			trace := load()
			for i, s := range trace {
				spoil(i, s)
			}
			for i, d := range decideAll(trace) {
				if steps := int(d.Clients.Min.Exponent()) - int(clean[i].Clients.Min.Exponent()); i >= 4 && (steps < -1 || steps > 1) {
					t.Errorf("%s, %s, snapshot %d: want about %v; got %s", traceName, faultName, i, clean[i].Clients, Describe(&d))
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
				t.Errorf("%s: %s", name, Describe(&d))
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
	base := ns3Trace(t)
	property.Check(t, func(t *rapid.T) {
		s := defaultSettings()
		s.maxCW = radio.Exponent(rapid.IntRange(1, 10).Draw(t, "cap")).CW()
		s.assumeStations = rapid.SampledFrom([]int{0, 0, 0, 1, 2007}).Draw(t, "assume")
		s.stock.Clients = rapid.SampledFrom([]radio.Window{{Min: 15, Max: 1023}, {Min: 0, Max: 0}, {Min: 7, Max: 63}, {Min: 2047, Max: 32767}}).Draw(t, "stock")
		var p pipeline
		inForce := s.stock
		for _, original := range base {
			snapshot := *original
			snapshot.Stations, snapshot.InForce = slices.Clone(original.Stations), new(inForce)
			for range rapid.IntRange(0, 4).Draw(t, "faults") {
				st := &snapshot.Stations[rapid.IntRange(0, 17).Draw(t, "station")]
				st.RxBytes, st.RxPackets, st.TxBytes, st.RxDurationUS = counter.Draw(t, "a"), counter.Draw(t, "b"), counter.Draw(t, "c"), counter.Draw(t, "d")
				st.RxRate, st.SignalDBm = rate.Draw(t, "rate"), rapid.Ptr(rapid.Int(), true).Draw(t, "signal")
			}
			d := p.decide(&snapshot, s).Decision
			checkDecision(t, d, s)
			inForce = d.Windows
		}
	})
}

func checkDecision(t rapid.TB, d radio.Decision, s settings) {
	t.Helper()
	_, err := json.Marshal(d) // fails on NaN and infinity
	within := func(w, stock radio.Window) bool {
		return w.Legal() && w.AtLeast(stock) == w && w.Min <= max(s.maxCW, stock.Min) && w.Max <= max(s.maxCW, stock.Max)
	}
	if err != nil || d.Reason == "" || !within(d.Clients, s.stock.Clients) || !within(d.AP, s.stock.AP) {
		t.Fatalf("%s: %v", Describe(&d), err)
	}
}

func FuzzReplay(f *testing.F) {
	var seed []byte
	for _, s := range simulatedTrace(crowd(3, 42, 135))[:4] {
		line, _ := json.Marshal(s)
		seed = append(append(seed, line...), '\n')
	}
	f.Add(string(seed))
	f.Fuzz(func(t *testing.T, trace string) {
		_ = Replay(strings.NewReader(trace), DefaultConfig(), func(d radio.Decision) error {
			if _, err := json.Marshal(d); err != nil || !d.Legal() {
				t.Errorf("%s: %v", Describe(&d), err)
			}
			return nil
		})
	})
}

func BenchmarkDecision(b *testing.B) {
	for _, stations := range []int{200, 2000} {
		b.Run(fmt.Sprint(stations), func(b *testing.B) {
			trace, s := simulatedTrace(crowd(stations, 1, 135)), defaultSettings()
			var p pipeline
			var contended int
			for i := 0; b.Loop(); i++ {
				if i%len(trace) == 0 {
					p = pipeline{}
				}
				if p.decide(trace[i%len(trace)], s).Clients.Min > 15 {
					contended++
				}
			}
			b.ReportMetric(float64(contended)/float64(b.N), "tuned/op")
		})
	}
}
