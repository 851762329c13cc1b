package tuner_test

import (
	"strings"
	"testing"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

func TestWhatACrowdWants(t *testing.T) {
	const atStock = "clients 15/1023, AP 15/63"
	const bursting = "AP 15/63 with TXOP 4096 µs"
	served := func(cw string) string { return "clients " + cw + "/" + cw + " with TXOP 3008 µs, " + bursting }
	neutral := func(window string) string { return "clients " + window + " with TXOP 4096 µs, " + bursting }
	few := func(clients string) string { return strings.TrimSuffix(clients, " with TXOP 4096 µs") }
	besideDownloads := func(ap string) string { return "clients 255/255 with TXOP 3008 µs, AP " + ap + " with TXOP 4096 µs" }
	europe := func(e *estimator.Estimate) { e.MinCWMax = 1023 }
	cheapCollisions := func(slots float64) change { return func(e *estimator.Estimate) { e.Timing.Failure = slots } }
	contenders := func(n float64) change { return func(e *estimator.Estimate) { e.Contenders = n } }
	uploads := func(n float64) change { return func(e *estimator.Estimate) { e.Crowd.Uploads = n } }
	nobodyHeavy := uploads(0)
	threeAPs := func(e *estimator.Estimate) { e.Crowd.APs = 3 }
	// site has so many APs, of which some have a heavy download.
	site := func(aps, downloading int) change {
		return func(e *estimator.Estimate) {
			e.Crowd.APs, e.Crowd.Downloads = float64(aps), float64(downloading)
			e.Site = estimator.Site{Partners: aps - 1, DownloadingAPs: downloading, Load: &radio.Load{}}
		}
	}
	onlyDownloads := func(aps, downloading int) []change { return all(nobodyHeavy, uplink(0.05), site(aps, downloading)) }
	for name, c := range map[string]struct {
		load      []change
		want, why string
	}{
		"twenty uploads":          {all(), "clients 511/1023, AP 15/63", "20 stations contend, and the model expects"},
		"five":                    {all(heavy(5)), "clients 127/1023, AP 15/63", ""},
		"two":                     {all(heavy(2)), "clients 31/1023, AP 15/63", ""},
		"hardly more than one":    {all(contenders(1.4)), atStock, "too few stations"},
		"twenty with lone frames": {all(loneFrames), "clients 127/1023, AP 15/63", ""},
		"a gain of 1%":            {all(cheapCollisions(14)), atStock, "cost too little"},
		"a gain of 3%":            {all(cheapCollisions(35)), "clients 127/1023, AP 15/63", ""},
		"room to spare":           {all(roomy), atStock, "does not fill the channel"},
		"only acknowledgements":   {all(uplink(0.09)), atStock, "mostly download"},
		"a little more goes up":   {all(uplink(0.11)), "clients 511/1023, AP 15/63", ""},
		"four downloads too":      {all(downloads(4)), "clients 511/1023, AP 127/255", ""},
		"eight":                   {all(downloads(8)), "clients 511/1023, AP 63/127", ""},
		"one":                     {all(downloads(1)), "clients 511/1023, AP 255/511", ""},

		"light, in air that is free":   {all(light(5), air(0.29)), atStock, "does not fill"},
		"light, in air that is shared": {all(light(5), heavy(1), air(0.31), roomy), few(neutral("31/63")), "light traffic from 5 goes first"},
		"light, in air that is busy":   {all(light(5), heavy(1), air(0.43), roomy), few(served("63")), "light traffic from 5 goes first"},
		"light, at impossible rates":   {all(light(5), air(1.01)), atStock, "cannot carry"},
		"light, beside downloads":      {all(light(5), uplink(0.09)), atStock, "mostly download"},
		"and in shared air":            {all(light(5), uplink(0.09), air(0.35)), atStock, "does not fill"},
		"light, in single frames":      {all(loneFrames, light(5), heavy(2)), "clients 63/63, " + bursting, ""},
		"a home":                       {all(light(1), heavy(2)), few(served("63")), ""},
		"a small class":                {all(light(6), heavy(6)), served("127"), ""},
		"a larger one":                 {all(light(14), heavy(5), uplink(0.9)), served("255"), ""},
		"one caller needs the optimum": {all(light(1), heavy(8)), served("255"), ""},
		"unless collisions are cheap":  {all(light(1), heavy(8), cheapCollisions(14)), neutral("63/63"), ""},
		"a hall":                       {all(light(200), heavy(100)), served("1023"), ""},
		"three files among many":       {all(light(20), heavy(3)), neutral("127/127"), ""},
		"five can bear more":           {all(light(20), heavy(5)), served("255"), ""},
		"unless they have little":      {all(light(20), heavy(5), uplink(0.4)), neutral("127/127"), ""},
		"all in calls":                 {all(light(18), heavy(18), nobodyHeavy, uplink(0.45)), served("255"), ""},
		"and one upload among them":    {all(light(17), heavy(18), uploads(1), uplink(0.45)), served("255"), ""},
		"four uploads, a few calls":    {all(light(20), heavy(9), uploads(4), uplink(0.5)), neutral("127/127"), ""},
		"light, and heavy downloads":   {all(light(8), heavy(8), downloads(3)), besideDownloads("127/255"), ""},
		"with more queues at the AP":   {all(light(18), heavy(5), downloads(3)), besideDownloads("63/127"), ""},
		"which three APs share":        {all(light(18), heavy(5), downloads(3), threeAPs), besideDownloads("255/511"), ""},
		"downloads alone are heavy":    {all(light(8), heavy(9), nobodyHeavy, downloads(3), uplink(0.15)), "clients 63/63 with TXOP 3008 µs, AP 15/63", ""},
		"downloads in single frames":   {all(loneFrames, light(3), heavy(7), downloads(4)), "clients 127/127, AP 31/63", ""},

		"a home beside a neighbour":       {all(light(3), heavy(2), air(0.3), foreign(0.5)), few(neutral("31/63")), ""},
		"a class beside one":              {all(light(10), heavy(4), air(0.3), foreign(0.5)), neutral("63/63"), ""},
		"a hall beside one":               {all(light(50), heavy(60), air(0.45), foreign(0.5)), neutral("127/511"), "it is a neighbour's"},
		"too little to tell from offload": {all(light(3), heavy(2), air(0.06), foreign(0.9), surveyed), atStock, "offloaded traffic"},
		"its slow pages":                  {all(light(5), heavy(2), air(0.3), foreign(0.5), downloads(1), uplink(0.3)), neutral("31/63"), ""},
		"its downloads":                   {all(light(5), heavy(2), air(0.4), foreign(0.5), downloads(1), uplink(0.3)), "clients 31/63 with TXOP 4096 µs, AP 31/63 with TXOP 4096 µs", ""},
		"a class in Europe":               {all(europe, light(8), heavy(8)), "clients 255/1023 with TXOP 3008 µs, " + bursting, ""},
		"beside a neighbour there":        {all(europe, light(10), heavy(4), air(0.3), foreign(0.5)), neutral("31/1023"), ""},
		"a home beside one there":         {all(europe, light(3), heavy(2), air(0.3), foreign(0.5)), atStock, "does not fill"},

		"three APs in calls":       {all(light(18), heavy(18), nobodyHeavy, uplink(0.45), site(3, 0)), "clients 255/255 with TXOP 3008 µs, AP 31/63 with TXOP 4096 µs", ""},
		"one AP of four downloads": {onlyDownloads(4, 1), atStock, "mostly download"},
		"two do":                   {onlyDownloads(4, 2), "clients 255/1023, AP 63/127", "the downloads of 2 access points collide"},
		"all four, beside calls":   {append(onlyDownloads(4, 4), light(4)), "clients 511/511 with TXOP 3008 µs, AP 127/255", "4 access points collide"},
	} {
		r := newRig()
		r.run(3, c.load...)
		if r.last.Windows.String() != c.want || !strings.Contains(r.last.Reason, c.why) {
			t.Errorf("%s: %v: %s", name, r.last.Windows, r.last.Reason)
		}
	}
}

func TestWantedRisesAtOnceAndFallsLate(t *testing.T) {
	lesson, lull := all(light(8), heavy(8)), all(light(8), heavy(0))
	tell(t, map[string]story{
		"a lesson begins":             {lull, lesson, 2, "255×2"},
		"and ends":                    {lesson, lull, 20, "255×14 15×6"},
		"uploaders leave":             {all(), all(heavy(2)), 4, "511 31×3"},
		"and all of them":             {all(), all(heavy(0), roomy), 4, "511 15×3"},
		"a reader joins them":         {all(), all(light(1)), 4, "511×4"},
		"between two windows, rising": {all(heavy(9)), all(heavy(13)), 3, "255×3"},
		"and falling":                 {all(), all(heavy(13)), 3, "511×3"},
	})
}

func TestTheAPGivesWayForAWhileAfterDownloads(t *testing.T) {
	r := newRig()
	r.run(1, downloads(4))
	r.run(14)
	if r.last.Windows.AP == stock.AP {
		t.Error("the AP is back at stock within 15 s")
	}
	r.run(1)
	if r.last.Windows.AP != stock.AP {
		t.Errorf("after 15 s: %v", r.last.Windows)
	}
}

func TestUploadsAloneGetThePapersOptimum(t *testing.T) {
	for _, receiver := range []csma.Receiver{csma.Collision, csma.Capture} {
		for n := 3; n < 80; n += 4 {
			var e *estimator.Estimate
			r := newRig()
			r.run(1, heavy(n), func(polled *estimator.Estimate) { polled.Receiver, polled.Threshold, e = receiver, 0.01, polled })
			for w := stock; w.Clients.Min <= radio.MaxCW; w.Clients.Min = w.Clients.Min.Doubled() {
				if chosen := r.last.Windows; e.Predict(w).Total() > e.Predict(chosen).Total()*map[bool]float64{true: 1.015, false: 1}[chosen == stock] || chosen.Clients.Min < stock.Clients.Min {
					t.Errorf("%s, %d stations: %v beats %v", receiver, n, w, chosen)
				}
			}
		}
	}
}
