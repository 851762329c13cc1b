package estimator_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A feed makes a driver's counters from given traffic, one second at a time.
type feed struct {
	estimator.Estimator
	rate radio.Rate
	// busyMS is the survey's growth each second, or zero for no survey. alter may spoil a snapshot.
	busyMS uint64
	alter  func(*radio.Snapshot)

	polls, busy uint64
	totals      [32]second
}

func newFeed() *feed { return &feed{rate: radio.Rate{Kbps: 65000, PHY: radio.VHT, Streams: 1}} }

// run returns the estimate after some seconds of the stations' traffic.
func (f *feed) run(seconds int, stations ...second) (e estimator.Estimate) {
	for range seconds {
		f.polls, f.busy = f.polls+1, f.busy+f.busyMS
		s := &radio.Snapshot{TimeMS: int64(1000 * f.polls), WidthMHz: 20, Survey: &radio.Survey{ActiveMS: new(1000 * f.polls), BusyMS: new(f.busy)}}
		for i, now := range stations {
			sum := &f.totals[i]
			sum.up = traffic{sum.up.packets + now.up.packets, sum.up.bytes + now.up.packets*now.up.bytes}
			sum.down = traffic{sum.down.packets + now.down.packets, sum.down.bytes + now.down.packets*now.down.bytes}
			s.Stations = append(s.Stations, radio.Station{
				MAC: fmt.Sprint(i), RxRate: new(f.rate), TxRate: new(f.rate),
				RxPackets: new(sum.up.packets), RxBytes: new(sum.up.bytes), TxPackets: new(sum.down.packets), TxBytes: new(sum.down.bytes),
			})
		}
		if f.alter != nil {
			f.alter(s)
		}
		e = f.Update(s, radio.DefaultStock())
	}
	return e
}

var (
	backup   = second{traffic{480, 1534}, traffic{240, 86}}
	download = second{traffic{900, 86}, traffic{1800, 1534}}
	call     = second{traffic{50, 200}, traffic{50, 200}}
)

func amongBackups(first second) []second {
	return append([]second{first}, slices.Repeat([]second{backup}, 7)...)
}

func TestTheEdgesOfBeingLight(t *testing.T) {
	for name, c := range map[string]struct {
		second
		light bool
	}{
		"20 packets both ways":    {second{traffic{10, 200}, traffic{10, 200}}, true},
		"19":                      {second{traffic{10, 200}, traffic{9, 200}}, false},
		"too few of them one way": {second{traffic{4, 200}, traffic{20, 200}}, false},
		"30 one way":              {second{traffic{0, 200}, traffic{30, 200}}, true},
		"a starved page":          {second{traffic{0, 86}, traffic{9, 1200}}, true},
		"less than that":          {second{traffic{0, 86}, traffic{8, 1200}}, false},
		"a steady camera":         {second{traffic{170, 1300}, traffic{}}, true},
		"near a backup's share":   {second{traffic{240, 1300}, traffic{}}, false},
	} {
		if e := newFeed().run(12, amongBackups(c.second)...); (e.Crowd.Light > 0) != c.light {
			t.Errorf("%s: %.1f light stations", name, e.Crowd.Light)
		}
	}
}

func TestAnUploadSendsThreeTimesWhatItGets(t *testing.T) {
	for down, uploads := range map[uint64]bool{150: true, 170: false} {
		if e := newFeed().run(6, amongBackups(second{backup.up, traffic{down, 1534}})...); e.Shares[0].Uploads != uploads {
			t.Errorf("with %d packets down: %+v", down, e.Shares[0])
		}
	}
}

func TestACounterThatWrapsLosesNothing(t *testing.T) {
	f := newFeed()
	f.alter = func(s *radio.Snapshot) {
		st := &s.Stations[0]
		st.RxBytes, st.RxPackets = new(uint64(uint32(*st.RxBytes-2e6))), new(uint64(uint32(*st.RxPackets-1200)))
	}
	near(t, "goodput", f.run(3, backup).Measured.Up, 480*1500*8e-6, 0.001)
}

func TestASlowRateIsBelievedAfterTenSeconds(t *testing.T) {
	f := newFeed()
	f.run(3, call)
	f.rate.Kbps = 13000
	near(t, "the rate after 9 s", f.run(9, call).Link.RateMbps, 65, 0.001)
	near(t, "the rate after 10 s", f.run(1, call).Link.RateMbps, 13, 0.001)
}

func TestAReaderStaysLightForTwentySeconds(t *testing.T) {
	f := newFeed()
	f.run(5, amongBackups(call)...)
	if e := f.run(19, amongBackups(second{})...); e.Crowd.Light == 0 {
		t.Error("not after 19 s")
	}
	if e := f.run(1, amongBackups(second{})...); e.Crowd.Light > 0 {
		t.Error("still after 20 s")
	}
}

func TestADownloadIsHeavyOnceItOutlastsAPage(t *testing.T) {
	for name, c := range map[string]struct {
		second
		polls int
	}{"one that fills the air": {download, 3}, "one that is starved": {second{traffic{50, 86}, traffic{100, 1534}}, 15}} {
		f := newFeed()
		if e := f.run(c.polls, amongBackups(c.second)...); e.Crowd.Downloads != 0 { // the first poll measures nothing
			t.Errorf("%s is heavy too soon", name)
		}
		if e := f.run(1, amongBackups(c.second)...); e.Crowd.Downloads != 1 || !e.APContends {
			t.Errorf("%s is not heavy after %d polls", name, c.polls)
		}
	}
}

func TestAcknowledgementsAreNeitherUploadsNorAQueueAtTheAP(t *testing.T) {
	if e := newFeed().run(6, amongBackups(backup)...); e.APContends || e.Crowd.Acknowledged != 1 || e.Crowd.Uploads != 8 {
		t.Errorf("uploads: %+v", e)
	}
	e := newFeed().run(6, download, download)
	near(t, "payload", e.PayloadAirtime, 2*(900*86+1800*1534)*8/65e6, 0.001)
	if e.UplinkShare != 0 || e.Contenders != 0 {
		t.Errorf("downloads: %+v", e)
	}
}

func TestWhoCountsAsAContender(t *testing.T) {
	for packets, want := range map[uint64]float64{480: 8, 80: 8, 36: 7.25, 4: 7} {
		near(t, fmt.Sprint("n with one of ", packets), newFeed().run(12, amongBackups(second{up: traffic{packets, 1534}})...).Contenders, want, 0.005)
	}
}

func TestWhichSurveysAreBelieved(t *testing.T) {
	active := func(ms uint64) func(*radio.Snapshot) {
		return func(s *radio.Snapshot) { s.Survey.ActiveMS = new(*s.Survey.ActiveMS * ms / 1000) }
	}
	for name, c := range map[string]struct {
		busyMS uint64
		alter  func(*radio.Snapshot)
		want   float64
	}{
		"nearly always busy": {999, nil, 0.999},
		"always":             {1000, nil, 0},
		"never":              {0, nil, 0},
		"half of the time":   {250, active(500), 0.5},
		"less":               {250, active(490), 0},
		"far too long":       {250, active(1510), 0},
		"a wrap":             {400, func(s *radio.Snapshot) { *s.Survey.BusyMS = uint64(uint32(*s.Survey.BusyMS - 1500)) }, 0.4},
	} {
		f := newFeed()
		f.busyMS, f.alter = c.busyMS, c.alter
		if got := f.run(4, call).BusyAirtime; (got == nil) != (c.want == 0) || (got != nil && math.Abs(*got-c.want) > 1e-9) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestAPollThatComesLateOrEarlyIsNotMeasured(t *testing.T) {
	for lateMS, measured := range map[int64]bool{700: true, 900: false, -400: true, -500: false} {
		f := newFeed()
		f.run(3, backup)
		f.alter = func(s *radio.Snapshot) { s.TimeMS += lateMS }
		if e := f.run(1, backup); (e.Problem == "") != measured {
			t.Errorf("%d ms late: %q", lateMS, e.Problem)
		}
	}
}

func TestAPollThatMissesManyBusyStationsIsNotMeasured(t *testing.T) {
	for listed, measured := range map[int]bool{7: true, 6: false} {
		f := newFeed()
		f.run(4, amongBackups(backup)...)
		if e := f.run(1, amongBackups(backup)[:listed]...); (e.Problem == "") != measured {
			t.Errorf("%d of 8: %q", listed, e.Problem)
		}
	}
}

func TestForeignAirtimeMustShowTwice(t *testing.T) {
	f, halved := newFeed(), slices.Repeat([]second{{up: traffic{150, 1534}}}, 8)
	f.busyMS = 960
	f.run(4, slices.Repeat([]second{{up: traffic{560, 1534}}}, 8)...)
	if once, twice := f.run(1, halved...).ForeignAirtime, f.run(1, halved...).ForeignAirtime; once > 0.05 || twice < 0.4 {
		t.Errorf("%.2f in one poll, and %.2f in two", once, twice)
	}
}

// Ten stations get a fifth of the air, and the rest of the busy time is lost.
func TestOnlySingleFramesPayForHiddenStations(t *testing.T) {
	crowd := slices.Repeat([]second{{up: traffic{75, 1534}}}, 10)
	cost := func(e estimator.Estimate) float64 { return e.Timing.Failure / e.Timing.Success }
	long, short := newFeed(), newFeed()
	long.busyMS, short.busyMS, short.rate = 970, 780, radio.Rate{Kbps: 54000, PHY: radio.Legacy}
	if l, s := cost(long.run(8, crowd...)), cost(short.run(8, crowd...)); l > 1.8 || s < 3 {
		t.Errorf("a collision costs %.1f aggregates, or %.1f single frames", l, s)
	}
	// They back off for longer than the model knows, and the channel is still full.
	fresh := newFeed()
	fresh.rate, fresh.busyMS, short.busyMS = short.rate, 480, 480
	if was, never := short.run(3, crowd...), fresh.run(8, crowd...); !was.Saturated || never.Saturated {
		t.Errorf("saturated: %t after a full channel, and %t without one", was.Saturated, never.Saturated)
	}
}

func TestWhatIsMadeOfAPeer(t *testing.T) {
	for name, c := range map[string]struct {
		change    func(*radio.Announcement)
		want      radio.Standing
		neighbour bool
	}{
		"busy":         {func(*radio.Announcement) {}, radio.Partner, false},
		"quiet":        {func(a *radio.Announcement) { a.Load.Use = 0.015 }, radio.Quiet, false},
		"out of reach": {func(a *radio.Announcement) { a.Load.Use = 0.95 }, radio.OutOfEarshot, false},
		"fixed":        {func(a *radio.Announcement) { a.Fixed = true }, radio.Immovable, true},
		"and slight":   {func(a *radio.Announcement) { a.Fixed, a.Load.Use = true, 0.07 }, radio.Immovable, false},
		"other terms":  {func(a *radio.Announcement) { a.Terms.MaxCW = 63 }, radio.OtherTerms, true},
		"repeating":    {func(a *radio.Announcement) { a.Sequence = 1 }, radio.Silent, true},
	} {
		f := newFeed()
		f.alter = func(s *radio.Snapshot) {
			a := radio.Announcement{Version: radio.AnnouncementVersion, ID: 7, Sequence: s.TimeMS, Load: &radio.Load{Use: 0.3, Contenders: 4}}
			c.change(&a)
			s.BSSID, s.Peers = "ours", []radio.Announcement{a}
		}
		if site := f.run(7, backup, backup, backup, backup).Site; site.Peers[0].Standing != c.want || site.Neighbour != c.neighbour {
			t.Errorf("%s: %+v", name, site)
		}
	}
}

func TestProbesDoNotMakeAnIdleStationLookLight(t *testing.T) {
	for name, c := range map[string]struct {
		second
		answers radio.Answers
		light   bool
	}{
		"answered":         {second{traffic{20, 90}, traffic{20, 90}}, radio.Answers{RoundTripsMS: make([]float64, 20)}, false},
		"lost":             {second{traffic{}, traffic{35, 90}}, radio.Answers{ProbesLost: 35}, false},
		"beside a call":    {second{traffic{30, 150}, traffic{30, 150}}, radio.Answers{RoundTripsMS: make([]float64, 20)}, true},
		"not probes, then": {second{traffic{20, 90}, traffic{20, 90}}, radio.Answers{}, true},
	} {
		f := newFeed()
		f.alter = func(s *radio.Snapshot) { s.Stations[0].Answers = &c.answers }
		if e := f.run(12, amongBackups(c.second)...); (e.Crowd.Light > 0) != c.light || e.Shares[0].Heavy || !e.Shares[1].Heavy {
			t.Errorf("%s: %.1f light stations; %+v", name, e.Crowd.Light, e.Shares[:2])
		}
	}
}

func TestRetriesCountAsAirtimeOnlyOnAFailingDownlink(t *testing.T) {
	stream := second{traffic{50, 86}, traffic{100, 1300}}
	// A frame takes 160 µs at 65 Mbit/s.
	for perFrame, airtime := range map[uint64]float64{1: 0, 6: 600 * 160e-6} {
		f := newFeed()
		f.alter = func(s *radio.Snapshot) { s.Stations[0].TxRetries = new(perFrame * *s.Stations[0].TxPackets) }
		share := f.run(6, stream).Shares[0]
		if math.Abs(share.RetriesPerFrame-float64(perFrame)) > 0.01 || math.Abs(share.RetryAirtime-airtime) > 0.005 {
			t.Errorf("%d retries for each frame: %+v", perFrame, share)
		}
	}
}

func TestAPartnersDownloadCountsItsAP(t *testing.T) {
	for downloads, want := range map[float64]int{0: 1, 2: 2} {
		f := newFeed()
		f.alter = func(s *radio.Snapshot) {
			s.BSSID, s.FreqMHz = "02:00:00:00:00:a0", 5180
			s.Peers = []radio.Announcement{{
				Version: radio.AnnouncementVersion, ID: 7, Sequence: int64(f.polls), FreqMHz: 5180, WidthMHz: 20,
				Load: &radio.Load{Airtime: 0.45, Use: 0.5, PayloadTime: 0.42, DownMbps: 25, Packets: 2000, Downloads: downloads},
			}}
		}
		if site := f.run(12, download).Site; site.Partners != 1 || site.DownloadingAPs != want {
			t.Errorf("with %g downloads at the partner: %+v", downloads, site)
		}
	}
}

func TestACameraInACrowdIsNotHeavy(t *testing.T) {
	f := newFeed()
	var e estimator.Estimate
	for poll := range uint64(40) {
		burst := second{up: traffic{40 + 180*(poll%2), 1300}}
		e = f.run(1, amongBackups(burst)...)
	}
	if e.Shares[0].Heavy || !e.Shares[1].Heavy {
		t.Errorf("the camera: %+v; a backup: %+v", e.Shares[0], e.Shares[1])
	}
}
