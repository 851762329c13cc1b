package verify

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const ms = time.Millisecond

// A device is a made-up station. It counts a backoff down after each frame that it sends.
type device struct {
	// mostCW is the largest CWmin that it takes up.
	mostCW radio.CW
	// It takes between fastest and slowest to answer, and never answers a share of the pings.
	fastest, slowest time.Duration
	drops            float64
	// retries is the share of its frames that need another attempt.
	retries float64
	// dozes has it answer at the next beacon.
	dozes bool
	// dozesAfter, unless zero, is how long it stays awake after a frame. It then sleeps until the next DTIM beacon.
	dozesAfter time.Duration
	// awayFor has it answer nothing under that change to the large window, counted from 1.
	awayFor int
	// missesChange, if set, says which changes to the large window it does not hear, counted from 1.
	missesChange func(int) bool

	backoffEnds, answeredAt time.Time
	answers                 uint64
}

func follower() device { return device{mostCW: 1023, fastest: ms / 5, slowest: ms / 2} }

func (d device) with(change func(*device)) device {
	change(&d)
	return d
}

func ignores(d *device) { d.mostCW = 15 }

// A room is an access point and its devices, on synctest's clock.
type room struct {
	devices []device
	random  *rand.Rand
	// busyWait returns how long an answer waits for other traffic.
	busyWait func(*room) time.Duration
	slotUS   int
	tuneErr  error
	spoil    func(*radio.Station)

	// cwMin reaches the devices with the beacon at heardAt.
	cwMin   radio.CW
	heardAt time.Time
	tunes   int
}

func newRoom(seed uint64, devices ...device) *room {
	return &room{devices: slices.Clone(devices), random: rand.New(rand.NewPCG(seed, 0)), slotUS: 9, cwMin: 15}
}

func (r *room) Read() (*radio.Snapshot, error) {
	s := &radio.Snapshot{Stock: new(radio.DefaultStock()), SlotUS: r.slotUS}
	for i, d := range r.devices {
		station := radio.Station{
			MAC: fmt.Sprint(i), RxPackets: new(d.answers), TxPackets: new(d.answers), RxBytes: new(90 * d.answers), TxBytes: new(90 * d.answers),
		}
		if r.spoil != nil {
			r.spoil(&station)
		}
		s.Stations = append(s.Stations, station)
	}
	return s, nil
}

func (r *room) Tune(w radio.Windows) error {
	r.cwMin, r.heardAt = w.Clients.Min, time.Now().Add(time.Second)
	r.tunes++
	return r.tuneErr
}

func (r *room) Restore() error {
	r.cwMin = 15
	return nil
}

func (r *room) ProbeProblem() error { return nil }

func (r *room) upTo(longest time.Duration) time.Duration {
	return time.Duration(r.random.Float64() * float64(longest))
}

func (r *room) Ping(mac string) <-chan struct{} {
	var index int
	_, _ = fmt.Sscan(mac, &index) // Read wrote it
	d, answered := &r.devices[index], make(chan struct{})
	if r.random.Float64() < d.drops || (r.cwMin > 15 && r.tunes == d.awayFor) {
		return answered
	}
	cwMin := min(r.cwMin, d.mostCW)
	if time.Now().Before(r.heardAt) || (d.missesChange != nil && d.missesChange(r.tunes)) {
		cwMin = 15
	}
	backoff := func() time.Duration { return r.upTo(time.Duration(int(cwMin)*r.slotUS) * time.Microsecond) }
	wait := max(d.fastest+r.upTo(d.slowest-d.fastest), time.Until(d.backoffEnds))
	for r.random.Float64() < d.retries {
		wait += ms/5 + backoff()
	}
	if d.dozes {
		wait += r.upTo(102 * ms)
	}
	if d.dozesAfter > 0 && time.Since(d.answeredAt) > d.dozesAfter {
		const dtimPeriod = 205 * ms
		wait += dtimPeriod - time.Duration(time.Now().UnixNano())%dtimPeriod
	}
	if r.busyWait != nil {
		wait += r.busyWait(r)
	}
	d.answeredAt, d.backoffEnds = time.Now().Add(wait), time.Now().Add(wait+backoff())
	d.answers++
	time.AfterFunc(wait, func() { close(answered) })
	return answered
}

// check runs the procedure, and interrupts it after the given time.
func (r *room) check(t *testing.T, limit time.Duration) (result Radio, took time.Duration, err error) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		defer cancel()
		began := time.Now()
		p := procedure{ap: r, progress: func(string) {}}
		err = p.run(ctx)
		result, took = p.result(), time.Since(began)
	})
	return result, took, err
}

func answer(s Station) string {
	if s.Follows == nil {
		return "untold"
	}
	return fmt.Sprint(*s.Follows)
}

// verdicts counts the answers for a device over many seeds.
func verdicts(t *testing.T, d device, prepare func(*room)) map[string]int {
	t.Helper()
	counts := map[string]int{}
	for seed := range uint64(seeds) {
		r := newRoom(seed, d)
		prepare(r)
		result, _, err := r.check(t, time.Hour)
		if err != nil || r.cwMin != 15 {
			t.Fatalf("CWmin is %d: %v", r.cwMin, err)
		}
		counts[answer(result.Stations[0])]++
	}
	return counts
}

const seeds = 100

func TestOnAQuietChannelItTellsWhoFollows(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*device)
		slotUS int
	}{
		"a quick device":             {func(*device) {}, 9},
		"one that loses frames":      {func(d *device) { d.retries = 0.15 }, 9},
		"one that loses a few pings": {func(d *device) { d.drops = 0.05 }, 9},
		"one that takes 1 to 3 ms":   {func(d *device) { d.fastest, d.slowest = ms, 3*ms }, 9},
		"with long slots":            {func(*device) {}, 20},
	} {
		d := follower().with(c.change)
		for truth, d := range map[string]device{"true": d, "false": d.with(ignores)} {
			got := verdicts(t, d, func(r *room) { r.slotUS = c.slotUS })
			if got[truth] < seeds*97/100 || got[truth]+got["untold"] < seeds {
				t.Errorf("%s, where the truth is %s: %v", name, truth, got)
			}
		}
	}
}

func TestItNeverGivesAWrongAnswer(t *testing.T) {
	quiet := func(*room) time.Duration { return 0 }
	for name, c := range map[string]struct {
		change   func(*device)
		busyWait func(*room) time.Duration
	}{
		"a device that dozes":        {func(d *device) { d.dozes = true }, quiet},
		"one that drops most pings":  {func(d *device) { d.drops = 0.6 }, quiet},
		"one that takes up to 6 ms":  {func(d *device) { d.fastest, d.slowest = ms, 6*ms }, quiet},
		"one that takes 10 ms":       {func(d *device) { d.fastest, d.slowest = 10*ms, 11*ms }, quiet},
		"a busy channel":             {func(*device) {}, func(r *room) time.Duration { return r.upTo(15 * ms) }},
		"one that is busy at stock":  {func(*device) {}, func(r *room) time.Duration { return r.upTo(8 * ms * time.Duration(15/r.cwMin)) }},
		"or under the large window":  {func(*device) {}, func(r *room) time.Duration { return r.upTo(8 * ms * time.Duration(r.cwMin/1023)) }},
		"or every other two seconds": {func(*device) {}, func(r *room) time.Duration { return r.upTo(8 * ms * time.Duration(time.Now().Unix()/2%2)) }},
	} {
		d := follower().with(c.change)
		for wrong, d := range map[string]device{"false": d, "true": d.with(ignores)} {
			if got := verdicts(t, d, func(r *room) { r.busyWait = c.busyWait }); got[wrong] > 0 {
				t.Errorf("%s, where %s is wrong: %v", name, wrong, got)
			}
		}
	}
}

func TestADeviceThatFollowedInOneRoundIsNotSaidToIgnore(t *testing.T) {
	d := follower().with(func(d *device) {
		d.fastest, d.slowest = 2*ms, 3*ms
		d.missesChange = func(change int) bool { return change != 2 }
	})
	if got := verdicts(t, d, func(*room) {}); got["untold"] < seeds*97/100 {
		t.Error(got)
	}
}

func TestItSaysWhyItCouldNotTell(t *testing.T) {
	for why, change := range map[string]func(*device){
		"answered no ping":      func(d *device) { d.drops = 1 },
		"may doze":              func(d *device) { d.dozes = true },
		"would hide a backoff":  func(d *device) { d.fastest, d.slowest = 7*ms, 8*ms },
		"It may cap the window": func(d *device) { d.mostCW = 255 },
		"in some rounds only":   func(d *device) { d.missesChange = func(change int) bool { return change == 2 } },
	} {
		result, _, _ := newRoom(1, follower().with(change)).check(t, time.Hour)
		if s := result.Stations[0]; s.Follows != nil || !strings.Contains(s.Reason, why) {
			t.Errorf("%s: %s: %s", why, answer(s), s.Reason)
		}
	}
}

// The clock is synctest's.
func TestThirtyDevicesTakeUnderAMinute(t *testing.T) {
	for name, change := range map[string]func(*device){
		"quick":  func(*device) {},
		"slow":   func(d *device) { d.fastest, d.slowest = 20*ms, 27*ms },
		"dozing": func(d *device) { d.dozes = true },
	} {
		mute := follower().with(func(d *device) { d.drops = 1 })
		devices := append(slices.Repeat([]device{follower().with(change)}, 29), mute)
		if _, took, err := newRoom(1, devices...).check(t, time.Hour); took > 57*time.Second || err != nil {
			t.Errorf("%s: %v: %v", name, took, err)
		}
	}
}

func TestWithNobodyToTimeTheRadioIsNotChanged(t *testing.T) {
	for _, r := range []*room{newRoom(1), newRoom(1, follower().with(func(d *device) { d.drops = 1 }))} {
		if result, _, err := r.check(t, time.Hour); r.tunes > 0 || err != nil || result.Stations == nil || result.Counters != nil {
			t.Errorf("%d changes: %+v: %v", r.tunes, result, err)
		}
	}
}

func TestACheckThatEndsEarlyGivesNoVerdict(t *testing.T) {
	refused := newRoom(1, follower())
	refused.tuneErr = errors.New("refused")
	for want, r := range map[error]*room{errInterrupted: newRoom(1, follower()), refused.tuneErr: refused} {
		result, took, err := r.check(t, 5*time.Second)
		if !errors.Is(err, want) || took > 5*time.Second+visitTime || result.Stations[0].Reason != "The check ended early." {
			t.Errorf("after %v: %+v: %v", took, result, err)
		}
	}
}

func TestCountersAreHeldAgainstThePings(t *testing.T) {
	r := newRoom(1, follower(), follower().with(func(d *device) { d.drops = 1 }))
	r.spoil = func(s *radio.Station) {
		s.TxPackets, s.TxBytes, s.RxDurationUS = new(uint64(7)), new(*s.TxBytes/10), new(*s.RxBytes)
	}
	result, _, _ := r.check(t, time.Hour)
	want := map[string]CounterState{
		"rx_packets": Counts, "rx_bytes": Counts, "rx_duration_us": Counts, "tx_packets": Stuck, "tx_bytes": TooLittle,
		"tx_duration_us": NotReported, "rx_msdus": NotReported, "busy_ms": NotReported,
	}
	if !maps.Equal(result.Counters, want) {
		t.Error(result.Counters)
	}
}

func TestLaptopsThatDozeWhileTheyWaitAreToldWithinAMinute(t *testing.T) {
	laptop := follower().with(func(d *device) { d.dozesAfter = 100 * ms })
	devices := slices.Repeat([]device{laptop, laptop.with(ignores)}, 15)
	for seed := range uint64(5) {
		result, took, err := newRoom(seed, devices...).check(t, time.Hour)
		if t.Log(took); err != nil || took > time.Minute {
			t.Errorf("it took %v: %v", took, err)
		}
		for i, s := range result.Stations {
			if answer(s) != fmt.Sprint(i%2 == 0) {
				t.Errorf("seed %d, device %d: %s", seed, i, s.Reason)
			}
		}
	}
}

func TestOneMissedVisitDoesNotVoidTheAnswer(t *testing.T) {
	d := follower().with(func(d *device) { d.awayFor = 2 })
	for truth, d := range map[string]device{"true": d, "false": d.with(ignores)} {
		if got := verdicts(t, d, func(*room) {}); got[truth] < seeds*95/100 || got[truth]+got["untold"] < seeds {
			t.Errorf("where the truth is %s: %v", truth, got)
		}
	}
}
