//go:build browser

package agent

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/store"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// startAfterAWeek starts a daemon whose history has a lesson on each of five days. The
// crowd was 20 on the first, and one more on each day after. On the third it was off for hours.
func startAfterAWeek(t *testing.T) *machine {
	t.Helper()
	m := newMachine(t, wlan0)
	s := m.cfg.Shared()
	s.AssumeStations, s.Interval, s.MetricsListen, s.StateDir, s.DryRun = 0, 200*time.Millisecond, freeAddress(t), folderInRAM(t), true
	saved, stock := store.New(store.Folders{RAM: s.StateDir}, s.StatusSocket), radio.DefaultStock()
	start := time.Now().Add(-5 * 24 * time.Hour)
	for minute := range 5 * 24 * 60 {
		at, day, inDay := start.Add(time.Duration(minute)*time.Minute), minute/(24*60), minute%(24*60)
		d := radio.Decision{
			TimeMS: at.UnixMilli(), Windows: stock, Estimate: &radio.Estimate{Contenders: 1}, MeasuredMbps: new(3.0),
			PredictedMbps: &radio.Prediction{Stock: 40, Chosen: 50 + 2*float64(day)}, EstimatedDelay: &radio.Delays{Stock: radio.Delay{Late: 0.4}},
		}
		if inDay > 600 && inDay <= 645 {
			d.Clients.Min, d.Estimate, d.MeasuredMbps = 255, &radio.Estimate{Contenders: 20 + float64(day), Saturated: true, Light: 4}, new(41.0)
		}
		if day != 2 || inDay < 900 {
			saved.For("wlan0").Add(at, history.Poll{Decision: &d, Stock: stock, InForce: stock})
		}
	}
	if err := saved.Save(time.Now(), true).RAM; err != nil {
		t.Fatal(err)
	}
	// The number of stations changes at each poll, so that each redraw has something to change.
	var polls int
	m.read = func(nl80211.Radio) (*radio.Snapshot, error) {
		polls++
		return &radio.Snapshot{TimeMS: time.Now().UnixMilli(), Stations: make([]radio.Station, polls%997)}, nil
	}
	m.start(m.daemon())
	m.awaitStatus("dry-run")
	return m
}

func TestThePageCanBeReadInEveryWay(t *testing.T) {
	t.Parallel()
	m, b := startAfterAWeek(t), newBrowser(t)
	do(b, chromedp.Navigate("http://"+m.cfg.Shared().MetricsListen))
	m.eventually("each spell is listed with its gain", func() bool {
		return regexp.MustCompile(`(?s)up to 20 stations: predicted goodput is \+25%.*up to 24 stations: predicted goodput is \+45%`).MatchString(b.text())
	})
	if page := b.text(); !strings.Contains(page, "\ngaps\n") || strings.Count(page, "with up to") != 5 {
		t.Error("there was a gap, and five spells:", page)
	}
	for button, name := range []string{"minutes", "day", "week"} {
		b.eval(fmt.Sprintf("document.querySelectorAll('[data-range]')[%d].click()", button))
		b.look(name, "dark", 360)
		b.look(name, "light", 1000)
		labels := b.eval("[...document.querySelector('figure svg').querySelectorAll('text[text-anchor=middle]')].map(label => label.textContent)")
		if !regexp.MustCompile(`[A-Z][a-z]{2} \d+`).MatchString(labels) || regexp.MustCompile(`:\d[^05]`).MatchString(labels) {
			t.Errorf("%s: the ticks are not round, or have no date: %s", name, labels)
		}
	}
	if summary := b.eval("document.querySelector('figure svg').ariaLabel"); !strings.Contains(summary, "to 24, highest at") {
		t.Error("a screen reader gets:", summary)
	}

	readout := func() string { return b.eval("document.querySelector('output').textContent") }
	// placeOf returns where on the screen the crowd's line is at its highest, or some days before.
	placeOf := func(daysBefore float64) (x, y float64) {
		place := b.eval(fmt.Sprintf(`(() => {
			const picture = document.querySelector('figure svg');
			picture.scrollIntoView();
			const steps = [...picture.querySelector('.ours').getAttribute('d').matchAll(/([\d.]+) ([\d.]+)H([\d.]+)/g)].sort((a, b) => a[2] - b[2]);
			const box = picture.getBoundingClientRect(), [, from, , to] = steps[0];
			return box.left + ((+from + +to) / 2 - 24 * %g * (to - from)) * box.width / 400 + ' ' + (box.top + 40);
		})()`, daysBefore))
		if _, err := fmt.Sscan(place, &x, &y); err != nil {
			t.Fatal(place, err)
		}
		return x, y
	}
	reads := func(how string, crowd int) {
		m.eventually(fmt.Sprint(how, " reads a crowd of ", crowd), func() bool { return strings.HasSuffix(readout(), fmt.Sprintf(": %d stations contending", crowd)) })
	}
	x, y := placeOf(0)
	if _, err := chromedp.Call(b.ctx, input.DispatchMouseEvent, input.DispatchMouseEventParams{Type: "mouseMoved", X: x, Y: y}); err != nil {
		t.Fatal(err)
	}
	reads("the pointer", 24)
	x, y = placeOf(1)
	for _, touch := range []input.DispatchTouchEventParams{{Type: "touchStart", TouchPoints: []*input.TouchPoint{{X: x, Y: y}}}, {Type: "touchEnd", TouchPoints: []*input.TouchPoint{}}} {
		if _, err := chromedp.Call(b.ctx, input.DispatchTouchEvent, touch); err != nil {
			t.Fatal(err)
		}
	}
	reads("a finger", 23)
	b.eval("document.querySelector('figure svg').focus()")
	do(b, chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 24)))
	reads("a day to the right", 24)
	do(b, chromedp.KeyEvent(strings.Repeat(kb.ArrowLeft, 24)))
	reads("a day to the left", 23)
	b.look("readout", "light", 1000)

	// A figure that changes at each poll is selected.
	const kept = "[getSelection(), document.activeElement.dataset.kind, document.querySelector('output').textContent, document.querySelector('[data-range][aria-pressed=true]').textContent]"
	b.eval("getSelection().selectAllChildren(document.querySelector('dd'))")
	before := b.eval(kept)
	polls := func() string { return b.eval("performance.getEntriesByName(origin + '/status.json').length") }
	for range 2 {
		was := polls()
		m.eventually("the page polls", func() bool { return polls() != was })
	}
	if after := b.eval(kept); after != before || !strings.Contains(before, "associated,Crowd,") {
		t.Errorf("a redraw changed %s to %s", before, after)
	}
	b.eval("getSelection().removeAllRanges()")
	m.eventually("the figure moves on once it is let go", func() bool { return !strings.HasPrefix(before, b.eval("document.querySelector('dd').textContent")) })
}
