package lag_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/radio"
)

func TestCauses(t *testing.T) {
	late, quick := call.answering(20, 300), call.answering(3, 4, 3, 4, 3)
	mute := call.with(func(l *load) { l.answers.ProbesLost = 5 })
	bigUpload := load{up: flow{4200, 1534}, down: flow{2100, 86}}.answering(200, 200, 200)
	hidden := load{up: flow{18, 1534}, down: flow{9, 86}}
	gone := load{down: flow{40, 1534}, mbps: 6, retries: 370, answers: mute.answers}
	moments := func(busyMS uint64, usual, then load, others ...load) *rig {
		r := newRig(busyMS)
		r.Pinged = []string{"0", "1", "2", "3", "4", "5", "6", "7", "8", "9"} // sparing probes cannot tell that lag is brief
		for range 14 {
			r.run(27, append([]load{usual}, others...)...).run(2, append([]load{then}, others...)...)
		}
		return r
	}
	bursts := func(ms float64) *rig {
		r := newRig(100)
		for range 10 {
			r.run(3, page.answering(ms)).run(5, load{})
		}
		return r
	}
	for name, c := range map[string]struct {
		*rig
		cause    lag.Cause
		evidence string
	}{
		"among uploads":              {newRig(970).run(60, among(late, 9, backup)...), lag.Crowd, "Other devices on this radio took 70% of the air, mostly by sending"},
		"among uploads, and quick":   {newRig(970).run(60, among(call.answering(20, 100), 9, backup)...), lag.None, "did not lag"},
		"a camera among them":        {newRig(970).run(60, among(load{up: flow{130, 1200}}.answering(300), 9, backup)...), lag.Crowd, ""},
		"one of them":                {newRig(970).run(60, among(backup.answering(300, 300, 300), 9, backup)...), lag.Crowd, ""},
		"and calls are well":         {newRig(970).run(60, append(among(backup.answering(300, 300, 300), 9, backup), quick)...), lag.Crowd, ""},
		"beside a neighbour":         {newRig(950).run(60, late), lag.Neighbour, "other than this radio's network took 94%"},
		"and with no survey":         {newRig(0).run(60, late.with(func(l *load) { l.retries = 30 })), lag.Neighbour, "points to a network"},
		"and with no retries":        {newRig(0).run(60, late.with(func(l *load) { l.retries = 8 })), lag.Unknown, "link was sound"},
		"a stream on a slow link":    {newRig(900).run(60, load{up: flow{100, 160}, down: flow{1000, 1000}, mbps: 13}.answering(200)), lag.Signal, "at 13 Mbit/s, was too slow"},
		"an upload on a sound link":  {newRig(950).run(60, bigUpload), lag.OwnTransfer, "its own transfer"},
		"on a lossy one":             {newRig(950).run(60, bigUpload.with(func(l *load) { l.retries = 700 })), lag.Signal, ""},
		"on a weak one":              {newRig(950).run(60, backup.answering(200, 200, 200).with(func(l *load) { l.mbps = 6 })), lag.Signal, ""},
		"a scan":                     {moments(20, quick, call.answering(600, 200), quick), lag.Away, "for moments"},
		"a scan that loses probes":   {moments(20, quick, mute, quick), lag.Away, ""},
		"a scan beside one upload":   {moments(950, quick, call.answering(600, 600, 600), bigUpload), lag.Unknown, ""},
		"two late trips":             {newRig(20).run(99, quick).run(1, call.answering(600, 600)), lag.None, ""},
		"late all the time":          {newRig(20).run(60, late), lag.Unknown, "link was sound"},
		"and sending one way only":   {newRig(20).run(60, load{up: flow{25, 100}}.answering(200)), lag.Unknown, "link was sound"},
		"waking from a doze":         {bursts(310), lag.None, ""},
		"more than a doze":           {bursts(700), lag.Unknown, "700 ms"},
		"idle":                       {newRig(20).run(60, load{up: flow{1, 100}}), lag.Unknown, "It was idle"},
		"a firewall":                 {newRig(970).run(60, among(mute, 9, backup)...), lag.Unknown, "does not answer"},
		"a firewall that goes up":    {newRig(20).run(10, quick).run(60, mute).run(1, quick), lag.Unknown, "does not answer"},
		"never probed":               {newRig(20).run(60, call), lag.Unknown, "No round trip was measured"},
		"the downlink, quick":        {newRig(20).run(60, mute.with(func(l *load) { l.answers.DownlinkMS = []float64{1, 2} })), lag.Unknown, "downlink alone"},
		"the downlink, late":         {newRig(950).run(60, mute.with(func(l *load) { l.answers.DownlinkMS = []float64{1, 200} })), lag.Neighbour, "only its downlink"},
		"walked away":                {newRig(900).run(60, gone.with(func(l *load) { l.retries, l.airtimeMS = 0, 870 }), call), lag.Signal, "Retries to it took 78% of the air"},
		"and with no airtime":        {newRig(0).run(60, gone, call), lag.Signal, "Retries to it took 73% of the air"},
		"held up by one that did":    {newRig(900).run(60, late, gone), lag.Crowd, ""},
		"a slow download is no such": {newRig(900).run(60, load{up: flow{200, 86}, down: flow{400, 1534}, mbps: 6, airtimeMS: 880}.answering(9)), lag.None, ""},
		"under offload":              {newRig(980).run(60, among(late, 20, hidden)...), lag.Unknown, "offload"},
	} {
		if d := c.first(); d.Cause != c.cause || !strings.Contains(d.Answer+d.Evidence, c.evidence) || (d.Episodes > 0 && d.Advice == "") {
			t.Errorf("%s: %s: %s %s", name, d.Cause, d.Answer, d.Evidence)
		}
	}
}

func TestOnlyACrowdThatTheTunerHasASettingForIsCurable(t *testing.T) {
	download := load{up: flow{450, 86}, down: flow{900, 1534}}
	for others, want := range map[*load]bool{&backup: true, &download: false} {
		if r := newRig(970).run(30, among(call.answering(300), int(3600/(others.up.packets+others.down.packets))+2, *others)...); r.poll.Readings[0].Curable != want || r.first().Cause != lag.Crowd {
			t.Errorf("%+v: %+v", *others, r.first())
		}
	}
}

func TestLagBesideANeighbourIsCurableIfTheTunerHasASetting(t *testing.T) {
	upload := load{up: flow{230, 1534}, down: flow{115, 86}}
	for uploads, want := range map[int]bool{0: false, 4: true} {
		if r := newRig(980).run(30, among(call.answering(300), uploads, upload)...); r.poll.Readings[0].Curable != want || r.first().Cause != lag.Neighbour {
			t.Errorf("with %d uploads: %s; %s", uploads, r.first().Cause, r.decision.Reason)
		}
	}
}

func TestOffloadIsNotTakenForANeighbour(t *testing.T) {
	for name, c := range map[string]struct {
		loads     []load
		uncounted bool
	}{
		"6% of 20 uploads":             {among(load{}, 20, load{up: flow{18, 1534}, down: flow{9, 86}}), true},
		"with every acknowledgement":   {among(load{}, 20, load{up: flow{18, 1534}, down: flow{150, 86}}), true},
		"5 uploads among 10 of theirs": {among(load{}, 5, load{up: flow{230, 1534}, down: flow{115, 86}}), false},
		"calls beside a neighbour":     {among(load{}, 5, call), false},
	} {
		if r := newRig(980).run(10, c.loads...); r.poll.Uncounted != c.uncounted || (c.uncounted && !strings.Contains(r.decision.Reason, "offload")) {
			t.Errorf("%s: %t; %s", name, r.poll.Uncounted, r.decision.Reason)
		}
	}
}

func TestWhoIsProbed(t *testing.T) {
	const seconds = 210
	probed := call.answering(slices.Repeat([]float64{3}, 20)...)
	crowd := func(compared ...string) *rig {
		r := newRig(970)
		r.Pinged = compared
		return r.run(seconds, among(call.answering(30), 9, backup)...)
	}
	briefly := newRig(20)
	for range seconds / 3 {
		briefly.run(1, page).run(2, load{})
	}
	for name, c := range map[string]struct {
		*rig
		least, most int
	}{
		"in use":                       {newRig(20).run(seconds, probed), 205, 210},
		"keep-alives":                  {newRig(20).run(seconds, load{up: flow{7, 100}, down: flow{7, 100}}), 0, 0},
		"a short burst":                {briefly, 0, 0},
		"kept busy by the probes only": {newRig(20).run(5, probed).run(seconds, probed.with(func(l *load) { l.up, l.down = flow{}, flow{} })), 3, 3},
		"with a firewall":              {newRig(20).run(seconds, call.with(func(l *load) { l.answers.ProbesLost = 10 })), 18, 22},
		"and downlink times":           {newRig(20).run(seconds, call.with(func(l *load) { l.answers = radio.Answers{ProbesLost: 1, DownlinkMS: []float64{1}} })), 205, 210},
		"on a full channel":            {crowd(), 29, 31},
		"late, with no survey":         {newRig(0).run(seconds, call.answering(900)), 29, 34},
		"and heavy":                    {newRig(970).run(seconds, among(backup.answering(300), 9, backup)...), 9, 11},
		"in a trial":                   {crowd("0"), 205, 210},
	} {
		if c.listed < c.least || c.listed > c.most {
			t.Errorf("%s: in %d polls", name, c.listed)
		}
	}
}

func TestRoundTripsAreSummedUpToWithinABin(t *testing.T) {
	var trips []float64
	for ms := 1.0; ms <= 200; ms++ {
		trips = append(trips, ms)
	}
	got := newRig(20).run(60, call.answering(append(trips, -5, 1e300)...)).first().RoundTrips
	if math.Abs(got.MedianMS-100) > 5 || math.Abs(got.P95MS-192) > 10 || math.Abs(got.Late-0.5) > 0.04 {
		t.Errorf("%+v", got)
	}
}

func TestSparingProbesStandForTheTimeBetweenThem(t *testing.T) {
	each := func(r *rig) float64 { return r.poll.Readings[0].SecondsEach }
	calm, late := newRig(20).run(30, call.answering(5)), newRig(0).run(30, call.answering(900))
	if each(calm) != 0.2 || math.Abs(each(late)-1.4) > 1e-9 {
		t.Errorf("a trip stands for %g s in calm, and %g s where probes are sparing", each(calm), each(late))
	}
}

func TestTheWorstComeFirst(t *testing.T) {
	loads := slices.Concat([]load{{}, call.answering(3), call, backup.answering(900), call.answering(3, 3, 300), call.answering(300, 300, 300)}, slices.Repeat([]load{backup.answering(9)}, 8))
	var order []string
	for _, d := range newRig(970).run(60, loads...).rows(false) {
		order = append(order, d.MAC)
	}
	if got := fmt.Sprint(order[:5], order[len(order)-1:]); got != "[5 4 3 2 1] [0]" {
		t.Error(got)
	}
}

func TestAdviceFitsTheModeAndTheLoad(t *testing.T) {
	download := load{up: flow{450, 86}, down: flow{900, 1534}}
	late := call.answering(300, 300, 300)
	for name, c := range map[string]struct {
		*rig
		tuning bool
		words  string
	}{
		"uploads in a dry run": {newRig(970).run(60, among(late, 9, backup)...), false, "mostly by sending. The late round trips took 300 ms on average. This is the lag that cwtune is for, and this is only a dry run: turn tuning on."},
		"and tuning since":     {newRig(970).run(60, among(late, 9, backup)...), true, "its setting was not in force"},
		"one of the uploads":   {newRig(970).run(60, among(backup.answering(300, 300, 300), 9, backup)...), false, "turn tuning on"},
		"downloads":            {newRig(970).run(60, among(late, 4, download)...), false, "mostly by receiving. The late round trips took 300 ms on average. cwtune chose stock"},
	} {
		if d := c.rows(c.tuning)[0]; !strings.Contains(d.Evidence+" "+d.Advice, c.words) {
			t.Errorf("%s: %s %s", name, d.Evidence, d.Advice)
		}
	}
}

func TestAHeavyDevicesTripsStandForAllItsTime(t *testing.T) {
	r := newRig(970).run(2100, among(backup.answering(300, 300), 9, backup)...)
	// The ten share 20 probes a second, so each gets two when it is listed.
	if d := r.first(); math.Abs(d.LateS/2100-1) > 0.03 {
		t.Errorf("%g s", d.LateS)
	}
}

func TestRetriesMakeNoPromptTripLate(t *testing.T) {
	retried := load{down: flow{40, 1534}, up: flow{20, 100}, mbps: 6, retries: 370}.answering(8, 8)
	if d := newRig(900).run(120, retried).first(); d.RoundTrips.Late != 0 || d.Cause != lag.None {
		t.Errorf("%+v: %+v", d, d.RoundTrips)
	}
}

func TestAStarvedDeviceStaysInUseAndOneThatHasFinishedDoesNot(t *testing.T) {
	for packets, want := range map[uint64]bool{3: true, 0: false} {
		r := newRig(970).run(20, among(call.answering(300), 9, backup)...).run(100, among(load{up: flow{packets, 200}}.answering(300), 9, backup)...)
		if r.poll.Readings[0].InUse != want {
			t.Errorf("with %d packets a second: %+v", packets, r.poll.Readings[0])
		}
	}
}

func TestAnUploadThatIsStarvedHasNotBecomeLight(t *testing.T) {
	r := newRig(970).run(64, among(backup.answering(300), 9, backup)...).run(8, among(load{up: flow{3, 1534}}.answering(300), 9, backup)...)
	if first := r.poll.Readings[0]; !first.InUse || !first.Heavy {
		t.Errorf("%+v", first)
	}
}

func TestTripsAfterATransferDoNotStandForIt(t *testing.T) {
	r := newRig(970).run(57, among(backup.answering(300), 9, backup)...)
	for range 20 {
		if first := r.run(1, among(call.answering(5), 9, backup)...).poll.Readings[0]; first.Light() && first.SecondsEach > 3.5 { // the ten share 20 probes in one second of seven
			t.Fatalf("in second %d: %+v", r.second, first)
		}
	}
}

func TestATrialsProbesToAnIdleDeviceAreNoLag(t *testing.T) {
	r := newRig(20)
	r.Pinged = []string{"0"}
	if row := r.run(100, load{}.answering(900, 900), call.answering(3)).first(); row.Load != report.Idle || row.RoundTrips != nil || r.listed < 99 {
		t.Errorf("probed in %d polls: %+v", r.listed, row)
	}
}
