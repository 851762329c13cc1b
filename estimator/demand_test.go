package estimator_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// traffic is one second of one direction.
type traffic struct{ packets, bytes uint64 }

// A second is what one station sends and gets.
type second struct{ up, down traffic }

// watch repeats a pattern at one station beside eight backups, with a driver that reports
// no backlog. It returns in how many of 60 polls the station was light, and was called a call.
func watch(pattern []second, alter func(*radio.Station)) (light, calls int, last estimator.Estimate) {
	const warmUp = 6
	rate := &radio.Rate{Kbps: 65000, PHY: radio.VHT, MCS: new(7), Streams: 1}
	var s estimator.Estimator
	var totals [9]struct{ upPackets, upBytes, downPackets, downBytes uint64 }
	for poll := range warmUp + 60 {
		snapshot := &radio.Snapshot{TimeMS: int64(poll) * time.Second.Milliseconds(), WidthMHz: 20}
		for i := range totals {
			now, sum := second{traffic{480, 1500}, traffic{240, 52}}, &totals[i]
			if i == 0 {
				now = pattern[poll%len(pattern)]
			}
			const header = 34
			sum.upPackets, sum.upBytes = sum.upPackets+now.up.packets, sum.upBytes+now.up.packets*(now.up.bytes+header)
			sum.downPackets, sum.downBytes = sum.downPackets+now.down.packets, sum.downBytes+now.down.packets*(now.down.bytes+header)
			station := radio.Station{
				MAC: fmt.Sprintf("02:00:00:00:00:%02x", i), RxRate: rate, TxRate: rate, TxBacklogPackets: new(uint64(0)),
				RxPackets: new(sum.upPackets), RxBytes: new(sum.upBytes), TxPackets: new(sum.downPackets), TxBytes: new(sum.downBytes),
			}
			if alter != nil {
				alter(&station)
			}
			snapshot.Stations = append(snapshot.Stations, station)
		}
		if last = s.Update(snapshot, radio.DefaultStock()); poll >= warmUp && last.Crowd.Paced.Stations > 0 {
			light++
		}
		if last.Streams > 0 && poll >= warmUp {
			calls++
		}
	}
	return light, calls, last
}

// The figures of applications were counted in public captures, which docs/decisions.md credits.
func TestWhoIsLightAndWhoIsInACall(t *testing.T) {
	page := append([]second{
		{traffic{70, 550}, traffic{80, 650}}, {traffic{80, 500}, traffic{260, 1080}}, {traffic{40, 450}, traffic{60, 430}}, {traffic{10, 900}, traffic{6, 220}},
	}, make([]second, 16)...)
	for name, c := range map[string]struct {
		pattern     []second
		light, call bool
	}{
		"a video call":                {[]second{{traffic{234, 902}, traffic{125, 888}}}, true, true},
		"a thin voice call":           {[]second{{traffic{15, 195}, traffic{10, 205}}}, true, true},
		"a muted presenter":           {[]second{{traffic{78, 635}, traffic{28, 67}}}, true, true},
		"a cloud game":                {[]second{{traffic{100, 125}, traffic{1000, 1050}}}, true, true},
		"a viewer who has backed off": {[]second{{traffic{15, 100}, traffic{70, 500}}}, true, true},
		"a reader of pages":           {page, true, false},
		"keep-alives":                 {[]second{{traffic{3, 120}, traffic{3, 120}}, {}, {traffic{1, 60}, traffic{2, 300}}}, false, false},
		"another backup":              {[]second{{traffic{480, 1500}, traffic{240, 52}}}, false, false},
		"a starved backup":            {[]second{{traffic{84, 1500}, traffic{42, 52}}, {traffic{28, 1500}, traffic{14, 52}}, {}}, false, false},
		"an endless download":         {[]second{{traffic{900, 52}, traffic{1800, 1500}}}, false, false},
	} {
		light, calls, _ := watch(c.pattern, nil)
		if light != map[bool]int{true: 60}[c.light] || calls != map[bool]int{true: 60}[c.call] {
			t.Errorf("%s: light in %d polls of 60, and a call in %d", name, light, calls)
		}
	}
}

func TestUploadsThatOnlyTheMSDUCountShows(t *testing.T) {
	backup := []second{{traffic{480, 1500}, traffic{240, 52}}}
	_, _, plain := watch(backup, nil)
	_, _, hidden := watch(backup, func(s *radio.Station) {
		s.RxMSDUs, s.RxPackets, s.RxBytes = &radio.Categories{BestEffort: *s.RxPackets}, new(*s.RxPackets/100), new(*s.RxBytes/100)
	})
	near(t, "goodput", hidden.Measured.Up, plain.Measured.Up, 0.05)
	near(t, "n", hidden.Contenders, plain.Contenders, 0.05)
}
