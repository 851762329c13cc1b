package estimator_test

import (
	"testing"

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
	f := newFeed()
	f.alter = func(s *radio.Snapshot) {
		for i := range s.Stations {
			s.Stations[i].TxBacklogPackets = new(uint64(0))
			if alter != nil {
				alter(&s.Stations[i])
			}
		}
	}
	for poll := range warmUp + 60 {
		const header = 34
		now := pattern[poll%len(pattern)]
		now.up.bytes, now.down.bytes = now.up.bytes+header, now.down.bytes+header
		last = f.run(1, append(amongBackups(now), backup)...)
		if poll >= warmUp && last.Crowd.Light > 0 {
			light++
		}
		if last.Crowd.Streams > 0 && poll >= warmUp {
			calls++
		}
	}
	return light, calls, last
}

// The figures of applications were counted in public captures, which docs/model.md credits.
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
	pattern := []second{{traffic{480, 1500}, traffic{240, 52}}}
	_, _, plain := watch(pattern, nil)
	_, _, hidden := watch(pattern, func(s *radio.Station) {
		s.RxMSDUs, s.RxPackets, s.RxBytes = &radio.Categories{BestEffort: *s.RxPackets}, new(*s.RxPackets/100), new(*s.RxBytes/100)
	})
	near(t, "goodput", hidden.Measured.Up, plain.Measured.Up, 0.05)
	near(t, "n", hidden.Contenders, plain.Contenders, 0.05)
}
