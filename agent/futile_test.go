package agent

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/radio"
)

// A futileLoad is fifteen stations at 390 Mbit/s whose counters do not respond to the window.
type futileLoad struct {
	upPackets, upBytes, downPackets, busy float64
	// viewers of them have a tenth of the others' packets, and next to no acknowledgements.
	viewers int
}

var (
	lightLoad    = futileLoad{upPackets: 83, upBytes: 1534, downPackets: 17, busy: 0.15}
	downloadLoad = futileLoad{upPackets: 550, upBytes: 86, downPackets: 1100, busy: 0.86}
	viewersLoad  = futileLoad{upPackets: 550, upBytes: 86, downPackets: 1100, busy: 0.7, viewers: 2}
)

// offStock returns the share of ten minutes that the agent spends off stock, and its last reason.
func (l futileLoad) offStock(seed uint64, withAirtime bool, spoil fault) (share float64, reason string) {
	const seconds, mbps = 600, 390
	source := rand.NewPCG(seed, 0)
	var p pipeline.Pipeline
	var up, down [15]float64
	inForce := radio.DefaultStock()
	for second := range seconds {
		s := &radio.Snapshot{
			Version: 1, TimeMS: int64(1000 * second), Interface: "wlan0", FreqMHz: 5180, WidthMHz: 80, InForce: new(inForce),
			Survey: &radio.Survey{NoiseDBm: new(-88), ActiveMS: new(uint64(1000 * second)), BusyMS: new(uint64(1000 * l.busy * float64(second)))},
		}
		for i := range up {
			upPackets, downPackets := l.upPackets, l.downPackets
			if i < l.viewers {
				upPackets, downPackets = downPackets/100, downPackets/10
			}
			up[i] += distuv.Poisson{Lambda: upPackets, Src: source}.Rand()
			down[i] += distuv.Poisson{Lambda: downPackets, Src: source}.Rand()
			rate := radio.Rate{Kbps: mbps * 1000, PHY: radio.VHT, Streams: 1, WidthMHz: 80}
			station := radio.Station{
				MAC: fmt.Sprint(i), SignalDBm: new(-50), RxRate: new(rate), TxRate: new(rate),
				RxPackets: new(uint64(up[i])), RxBytes: new(uint64(up[i] * l.upBytes)), TxPackets: new(uint64(down[i])), TxBytes: new(uint64(down[i] * 1534)),
			}
			if withAirtime {
				station.RxDurationUS, station.TxDurationUS = new(*station.RxBytes*8/mbps+10**station.RxPackets), new(*station.TxBytes*8/mbps)
			}
			s.Stations = append(s.Stations, station)
		}
		spoil(second, s)
		d := p.Decide(s, config.DefaultSettings()).Decision
		inForce, reason = d.Windows, d.Reason
		if inForce != radio.DefaultStock() {
			share += 1.0 / seconds
		}
	}
	return share, reason
}

func busyAt(share func(second int) uint64) func() fault {
	return func() fault {
		var busy uint64
		return func(i int, s *radio.Snapshot) {
			busy += share(i)
			s.Survey.BusyMS = new(busy)
		}
	}
}

func TestLoadsThatNoWindowCanHelpStayAtStock(t *testing.T) {
	always := func(f fault) func() fault { return func() fault { return f } }
	legacy := func(kbps uint64) *radio.Rate { return &radio.Rate{Kbps: kbps, PHY: radio.Legacy, WidthMHz: 20} }
	stuckRates := eachStation(func(_ int, s *radio.Station) { s.RxRate, s.TxRate = legacy(24000), legacy(6000) })
	faults := map[string]func() fault{
		"none":                   always(func(int, *radio.Snapshot) {}),
		"58% busy":               busyAt(func(int) uint64 { return 580 }),
		"95% busy":               busyAt(func(int) uint64 { return 950 }),
		"busy flips":             busyAt(func(second int) uint64 { return 970 * uint64(second/30%2) }),
		"busy flips, busy first": busyAt(func(second int) uint64 { return 970 * uint64(1-second/30%2) }),
		"no survey":              always(func(_ int, s *radio.Snapshot) { s.Survey = nil }),
		"both rates stuck":       always(stuckRates),
		"and with no survey":     always(func(i int, s *radio.Snapshot) { stuckRates(i, s); s.Survey = nil }),
		"rx rate stuck":          always(eachStation(func(_ int, s *radio.Station) { s.RxRate = legacy(24000) })),
		"tx rate stuck":          always(eachStation(func(_ int, s *radio.Station) { s.TxRate = legacy(6000) })),
		"tx counters stuck": always(eachStation(func(_ int, s *radio.Station) {
			s.TxPackets, s.TxBytes, s.TxDurationUS = new(uint64(9)), new(uint64(900)), nil
		})),
	}
	seeds := uint64(8)
	if testing.Short() {
		seeds = 1
	}
	for name, newFault := range faults {
		for _, load := range []futileLoad{lightLoad, downloadLoad, viewersLoad} {
			var worst float64
			for seed := range seeds {
				share, _ := load.offStock(seed, seed%2 == 1, newFault())
				worst = max(worst, share)
			}
			t.Logf("%s, %v: %.1f%%", name, load, 100*worst)
			if worst > 0.03 {
				t.Errorf("%s, %v: off stock for %.1f%% of the time", name, load, 100*worst)
			}
		}
	}
}

func TestTrafficThatIsNotCountedGetsATrueReason(t *testing.T) {
	if _, reason := (futileLoad{upPackets: 1, upBytes: 200, downPackets: 1, busy: 0.95}).offStock(1, false, func(int, *radio.Snapshot) {}); !strings.Contains(reason, "offloaded") {
		t.Error(reason)
	}
}
