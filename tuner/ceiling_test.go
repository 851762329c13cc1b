package tuner_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

func surveyed(e *estimator.Estimate) { e.BusyAirtime = new(0.95) }

func TestTheCeilingComesDownAndLifts(t *testing.T) {
	lesson := all(light(8), heavy(8))
	every := func(interval time.Duration) change { return func(e *estimator.Estimate) { e.Interval = interval } }
	slowPolls := every(5 * time.Second)
	tell(t, map[string]story{
		"a loss within chance":         {nil, all(whenRaised(keeping(0.82))), 60, "511×60"},
		"a plain one means stock":      {nil, all(above(255, keeping(0.78))), 59, "511×2 15×55 511×2"},
		"or the neutral window":        {nil, append(all(lesson...), above(127, keeping(0.78))), 59, "255×2 63×55 255×2"},
		"less is plain with no survey": {nil, append(all(lesson...), above(127, keeping(0.84))), 4, "255×2 63×2"},
		"but not with one":             {nil, append(all(lesson...), surveyed, above(127, keeping(0.84))), 4, "255×4"},
		"a deep one, at once":          {nil, all(whenRaised(keeping(0.53))), 113, "511 15×55 511 15×55 511"},
		"not quite deep":               {nil, all(above(255, keeping(0.57))), 4, "511×2 15×2"},
		"the light keep some":          {nil, append(all(lesson...), above(63, keeping(0.5))), 57, "255 63×55 255"},
		"unless that does harm":        {nil, append(all(lesson...), whenRaised(keeping(0.5))), 60, "255 63 15×55 255 63 15"},
		"a later loss must last":       {all(), all(above(255, keeping(0.6))), 30, "511×11 15×15 511×2 15×2"},
		"as long at slow polls":        {all(slowPolls), all(slowPolls, above(255, keeping(0.6))), 4, "511×2 15×2"},
		"and two of the slowest":       {all(every(time.Minute)), all(every(time.Minute), above(255, keeping(0.6))), 3, "511 15×2"},
		"a leap is tried":              {all(light(8), heavy(1)), append(all(lesson...), above(63, keeping(0.5))), 3, "255 63×2"},
		"a step is not":                {all(light(8), heavy(3)), append(all(lesson...), above(127, keeping(0.5))), 4, "255×4"},
		"slow polls rest longer":       {nil, all(slowPolls, whenRaised(keeping(0.5))), 57, "511 15×55 511"},
		"a loss at stock is none":      {all(roomy), all(keeping(0.5), roomy), 12, "15×12"},
		"idle air is nobody's gain":    {lesson, append(all(lesson...), keeping(0.55), surveyed, roomy), 13, "255×13"},
		"busy air is":                  {lesson, append(all(lesson...), keeping(0.55), surveyed), 13, "255×11 63×2"},
	})
}

func TestTheNeutralWindowIsHeldOnlyToWhatStockHad(t *testing.T) {
	neighbour := all(light(8), heavy(8), foreign(0.6))
	r := newRig()
	r.run(30, light(2), heavy(2), foreign(0.6))
	if got := r.run(20, append(neighbour, above(31, keeping(0.7)))...); got != "63×20" {
		t.Errorf("after a smaller window: %s", got)
	}
	if got := newRig().run(4, append(neighbour, whenRaised(keeping(0.7)))...); got != "63×2 15×2" {
		t.Errorf("after stock: %s", got)
	}
}

func TestOneDoublingFromTheCeilingIsTried(t *testing.T) {
	if got := newRig().run(60, light(6), heavy(6), above(63, keeping(0.7))); got != "127×2 63×55 127×2 63" {
		t.Error(got)
	}
	r := newRig()
	r.run(3, light(6), heavy(6), above(63, keeping(0.7)))
	r.run(60, light(6), heavy(6))
	r.run(30, light(1), heavy(2))
	if got := r.run(4, light(6), heavy(6), above(63, keeping(0.7))); got != "127×4" {
		t.Errorf("but only once: %s", got)
	}
}

func TestLightTrafficAloneIsNoLoadForATrial(t *testing.T) {
	r := newRig()
	if r.run(2, light(8), heavy(8)); !r.last.Loaded {
		t.Error("the uploads are none")
	}
	if r.run(1, light(8), heavy(0), air(0.35)); r.last.Loaded || r.last.Windows == stock {
		t.Errorf("after them: %+v", r.last)
	}
}

func TestAShortRestDoesNotEndALongerOne(t *testing.T) {
	r := newRig()
	failedTry := r.run(6, light(8), heavy(8), above(63, keeping(0.7)))
	laterLoss := r.run(52, light(8), heavy(8), whenRaised(keeping(0.7)))
	if got := failedTry + ", " + laterLoss; got != "255×2 63×4, 63×11 15×40 255" {
		t.Error(got)
	}
}

func TestThoseWhoLeadAtStockAndLeadFurtherAfterItIgnoreTheWindow(t *testing.T) {
	// Three upload as video, which a bare driver does not show.
	atStock := uploading(slices.Concat(evenly(3, 0.6), evenly(13, 0.2))...)
	raised := whenRaised(uploading(slices.Concat(evenly(3, 0.67), evenly(13, 0.13))...))
	if got := newRig().run(3, atStock, raised); got != "511 15×2" {
		t.Error(got)
	}
}

func TestTheWinnersOfOnePollAtStockAreNotStarvedAfterIt(t *testing.T) {
	// Fast stations need little airtime. Four of them won the first poll's lottery.
	lottery := uploading(slices.Concat(evenly(4, 0.48), evenly(6, 0.02), evenly(10, 0.3))...)
	usual := whenRaised(uploading(slices.Concat(evenly(10, 0.1), evenly(10, 0.7))...))
	if got := newRig().run(3, lottery, usual); got != "511×3" {
		t.Error(got)
	}
}

func TestStarvationThatLastsIsFoundAlthoughTheAirIsInNoFewerHands(t *testing.T) {
	lottery := uploading(slices.Concat(evenly(6, 0.3), evenly(2, 0.4), evenly(10, 0.1))...)
	mostIgnore := whenRaised(uploading(slices.Concat(evenly(6, 0.02), evenly(12, 0.78))...))
	if got := newRig().run(15, lottery, mostIgnore); got != "511×14 15" {
		t.Error(got)
	}
}

func TestKeepAlivesBeforeAnUploadDoNotHideItsLoss(t *testing.T) {
	keepAlives := all(uploading(evenly(20, 0.002)...), roomy)
	tell(t, map[string]story{
		"to a neighbour":            {keepAlives, all(whenRaised(keeping(0.5))), 3, "511 15×2"},
		"to one that ignores CWmin": {keepAlives, all(ahead(1, 0.6)), 3, "511 15×2"},
	})
}

func TestTwoThatIgnoreTheWindowAreFoundWhileTheRestHaveHalfOfTheAir(t *testing.T) {
	// TCP uploads on a real kernel, in a try's first poll.
	if got := newRig().run(3, loneFrames, light(2), heavy(10), ahead(2, 0.6)); got != "127 15×2" {
		t.Error(got)
	}
}

func TestATryFailsOnTwoLossesInARowAmongItsFirstThreePolls(t *testing.T) {
	const none, plain = 1, 0.7
	for name, c := range map[string]struct {
		kept []float64
		want radio.CW
	}{
		"the first poll misses the loss": {[]float64{none, plain, plain}, 63},
		"the loss pauses":                {[]float64{plain, none, plain}, 255},
		"it begins later":                {[]float64{none, none, plain, plain}, 255},
	} {
		r := newRig()
		r.run(1, light(8), heavy(8))
		for _, part := range c.kept {
			r.run(1, light(8), heavy(8), keeping(part))
		}
		if got := r.last.Windows.Clients.Min; got != c.want {
			t.Errorf("%s: CWmin is %d, want %d", name, got, c.want)
		}
	}
}

func TestShortLossesDoNotAddUp(t *testing.T) {
	r := newRig()
	for range 5 {
		if got := r.run(20) + " " + r.run(11, keeping(0.5)); got != "511×20 511×11" {
			t.Fatal(got)
		}
	}
}

func TestLessDemandIsNoHarm(t *testing.T) {
	twoCall := func(e *estimator.Estimate) { e.Shares[0].Mbps, e.Shares[1].Mbps = 4, 4 }
	lesson := all(light(8), heavy(8))
	tell(t, map[string]story{
		"some uploads end":                       {lesson, all(light(10), uploading(0.2, 0.2)), 14, "255×14"},
		"all of them do":                         {lesson, all(light(10), uploading(evenly(8, 0)...), air(0.1)), 14, "255×14"},
		"a lesson begins":                        {all(keeping(1.2)), append(all(lesson...), keeping(0.9), func(e *estimator.Estimate) { e.Shares = e.Shares[:1]; e.Shares[0].UpAirtime = 0.01 }), 14, "511 255×13"},
		"two backups end, and their calls go on": {lesson, append(all(lesson...), uploading(slices.Concat(evenly(2, 0.04), evenly(6, 0.76))...), twoCall), 14, "255×14"},
		"newcomers share":                        {all(heavy(14)), all(heavy(26)), 14, "511×14"},
		"a download does too":                    {lesson, append(all(lesson...), keeping(0.5), air(usualAir)), 14, "255×14"},
	})
}

// ahead has some of the uploaders take all but a part of what the others had.
func ahead(count int, part float64) change {
	return whenRaised(func(e *estimator.Estimate) {
		others := len(e.Shares) - count
		left := part * usualAir * float64(others) / float64(len(e.Shares))
		uploading(slices.Concat(evenly(others, left), evenly(count, usualAir-left))...)(e)
	})
}

func TestThoseWhoObeyDoNotPayForThoseWhoDoNot(t *testing.T) {
	// A larger window leaves more air, which is all taken by the one who is ahead.
	overtaking := whenRaised(func(e *estimator.Estimate) {
		e.Shares[4] = estimator.Share{MAC: "4", Uploads: true, Mbps: 70, UpMbps: 70, UpAirtime: 0.7}
	})
	mostlyLight := func(e *estimator.Estimate) {
		for i := range e.Shares {
			e.Shares[i].UpAirtime /= 5
		}
	}
	crawling := func(air float64) change { return uploading(slices.Concat(evenly(6, air), evenly(14, usualAir-air))...) }
	cameras := uploading(0.02, 0.02, 0.02, 0.02, 0.7)
	tell(t, map[string]story{
		"one ignores the window":       {nil, all(ahead(1, 0.6)), 3, "511 15×2"},
		"at a smaller cost":            {nil, all(heavy(5), ahead(1, 0.87), overtaking), 3, "127×2 15"},
		"at next to none":              {nil, all(heavy(5), ahead(1, 0.92), overtaking), 12, "127×12"},
		"most do":                      {nil, all(heavy(10), ahead(7, 0.1)), 3, "255 15×2"},
		"the others fall silent":       {nil, all(ahead(4, 0)), 3, "511 15×2"},
		"it begins later":              {all(), all(ahead(2, 0.3)), 13, "511×11 15×2"},
		"a few crawl":                  {nil, all(heavy(12), ahead(10, 0.1)), 14, "255×14"},
		"many crawl, as they did":      {all(crawling(0.06)), all(crawling(0.04)), 14, "511×14"},
		"one crawls":                   {nil, all(heavy(3), ahead(2, 0.1)), 12, "63×12"},
		"uneven, but not far":          {nil, all(ahead(10, 0.5)), 14, "511×14"},
		"few turns each":               {nil, all(heavy(60), ahead(40, 0.1)), 12, "1023×12"},
		"cameras ask for little":       {nil, all(light(4), cameras), 12, "127×12"},
		"a small part of all who obey": {nil, all(light(8), heavy(8), ahead(1, 0.5), mostlyLight), 14, "255×14"},
	})
}

func TestForeignAirtime(t *testing.T) {
	hidden := all(loneFrames, keeping(0.25), foreign(0.5))
	tell(t, map[string]story{
		"a busy neighbour gets no try":  {nil, all(air(0.5), foreign(0.35)), 3, "15×3"},
		"a quieter one does":            {nil, all(air(0.5), foreign(0.3)), 14, "511×14"},
		"the light get the neutral one": {nil, all(light(8), heavy(8), air(0.5), foreign(0.35)), 14, "63×14"},
		"and keep it for a while":       {all(light(8), heavy(8), foreign(0.6)), all(light(8), heavy(8)), 16, "63×14 255×2"},
		"unless that was a partner's":   {all(light(8), heavy(8), foreign(0.6)), all(light(8), heavy(8), func(e *estimator.Estimate) { e.Site.Regrouped = true }), 1, "255"},
		"beacons on a quiet channel":    {all(heavy(0), roomy, foreign(0.02)), all(light(8), heavy(8)), 2, "255×2"},
		"one that has gone":             {all(air(0.5), foreign(0.35)), all(), 1, "511"},
		"one that was there first":      {nil, all(air(0.5), whenRaised(foreign(0.48))), 3, "511 15×2"},
		"hidden stations gain":          {nil, append(all(hidden...), whenRaised(keeping(0.3))), 70, "127×70"},
		"a neighbour's victims do not":  {nil, append(all(hidden...), whenRaised(keeping(0.27))), 3, "127 15×2"},
		"an upload marked as video":     {all(), all(func(e *estimator.Estimate) { e.PriorityAirtime = 0.3 }), 2, "15×2"},
	})
}

func TestStatesAndReasons(t *testing.T) {
	r := newRig()
	for i, step := range []struct {
		load  []change
		state tuner.State
		why   string
	}{
		{all(roomy, surveyed), tuner.Watching, "stock: the channel has room to spare"},
		{all(), tuner.Proposing, "20 stations contend"},
		{all(keeping(0.7)), tuner.Trying, "20 stations contend"},
		{all(keeping(0.7)), tuner.Resting, "but under CWmin 511 our stations' data fell from 80% of the air to 56%; the ceiling lifts in 55s"},
		{all(), tuner.Resting, "stock: 20 stations contend"},
		{all(), tuner.Resting, "lifts in 53s"},
		{all(roomy), tuner.Resting, "wanted CWmin 511 a moment ago"},
		{all(roomy), tuner.Watching, "does not fill"},
	} {
		r.run(1, step.load...)
		if r.last.State != step.state || !strings.Contains(r.last.Reason, step.why) {
			t.Errorf("poll %d: %s: %s", i, r.last.State, r.last.Reason)
		}
	}
	r.run(60)
	if r.last.State != tuner.Holding {
		t.Error(r.last.State)
	}
}

func TestALossInTwoStepsIsMeasuredFromBeforeBoth(t *testing.T) {
	r := newRig()
	r.run(30)
	if got := r.run(6, keeping(0.81)) + " " + r.run(12, keeping(0.66)); got != "511×6 511×11 15" {
		t.Error(got)
	}
}
