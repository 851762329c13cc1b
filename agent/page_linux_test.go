//go:build browser

package agent

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/store"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/sim"
)

// A browser is Debian's Chromium, which can reach nothing but loopback.
type browser struct {
	t   *testing.T
	ctx context.Context //nolint:containedctx // it is chromedp's handle
}

func newBrowser(t *testing.T) browser {
	t.Helper()
	ctx, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath("chromium"), chromedp.NoSandbox, chromedp.WSURLReadTimeout(2*time.Minute), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(stop)
	ctx, _ = chromedp.NewContext(ctx)
	return browser{t, ctx}
}

func do[T chromedp.Void | string | []byte](b browser, action chromedp.Action[T]) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

func (b browser) eval(script string) string {
	b.t.Helper()
	return do(b, chromedp.Evaluate[string]("String("+script+")"))
}

func (b browser) text() string { return b.eval("document.body.innerText") }

const faultyLabels = `[...document.querySelectorAll('svg text')].filter(label => {
	const frame = label.closest('svg').getBoundingClientRect(), a = label.getBoundingClientRect();
	const others = [...label.parentNode.querySelectorAll('text')].filter(other => other !== label).map(other => other.getBoundingClientRect());
	return a.width > 0 && (a.left < frame.left - 0.5 || a.right > frame.right + 0.5 || a.top < frame.top - 0.5 || a.bottom > frame.bottom + 0.5 ||
		others.some(b => b.width > 0 && a.left < b.right && b.left < a.right && Math.abs(a.top - b.top) < a.height / 2));
}).map(label => label.textContent)`

// look checks that the page fits, and saves a screenshot.
func (b browser) look(name, scheme string, width int64) {
	b.t.Helper()
	do(b, chromedp.EmulateViewport(width, 600))
	media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, media); err != nil {
		b.t.Fatal(err)
	}
	picture := do(b, chromedp.FullScreenshot(100))
	ink := map[string]string{"light": "rgb(0, 0, 0)", "dark": "rgb(255, 255, 255)"}[scheme]
	if got := b.eval("[document.documentElement.scrollWidth <= innerWidth, getComputedStyle(document.body).color]"); got != "true,"+ink {
		b.t.Errorf("%s at %d pixels: fits, and its ink: %s", scheme, width, got)
	}
	if faulty := b.eval(faultyLabels); faulty != "" {
		b.t.Errorf("%s at %d pixels: these labels are clipped, or run into others: %s", name, width, faulty)
	}
	if err := os.WriteFile(filepath.Join(b.t.ArtifactDir(), fmt.Sprintf("%s-%s-%d.png", name, scheme, width)), picture, 0o600); err != nil {
		b.t.Error(err)
	}
}

// showLuCI replaces the page with LuCI's view, which draws what rpcd would hand it.
func (b browser) showLuCI() {
	b.t.Helper()
	b.eval(`(() => {
		const rpc = { declare: ({ method }) => async () => (await fetch(method + '.json')).json() }, view = { extend: members => members };
		const L = { resource: path => path.replace('cwtune', origin) };
		const E = (tag, attributes, children) => { const e = Object.assign(document.createElement(tag), attributes); e.append(...children ?? []); return e; };
		const luci = (() => {` + contents(b.t, "../packaging/luci/status.js") + `})();
		document.body.replaceChildren();
		luci.load().then(page => document.body.append(luci.render(page)));
	})()`)
}

// lesson has a crowd that uploads, and from the eighth minute calls among uploads.
func lesson() *sim.Channel {
	few := sim.Group{Stations: 3, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: 2}
	crowd := few
	crowd.Stations, crowd.UpMbps, crowd.Active = 26, sim.Saturated, sim.Between(2*time.Minute, 6*time.Minute)
	uploads := crowd
	uploads.Stations, uploads.Active = 10, sim.Between(8*time.Minute, time.Hour)
	calls := uploads
	calls.Stations, calls.Call, calls.UpMbps, calls.DownMbps = 8, true, 1.2, 1.8
	return sim.New(sim.Config{Groups: []sim.Group{few, crowd, uploads, calls}})
}

// startInALesson starts a daemon on the simulator, with the lesson so far as its
// history. Once it holds a setting its polls are all but stopped, so that its figures stand still.
func startInALesson(t *testing.T, name string) (m *machine, stop func()) {
	t.Helper()
	m = newMachine(t, []string{name})
	m.radios[0].Driver.Name = "built-in simulator"
	s := m.cfg.Shared()
	s.AssumeStations, s.Interval, s.MetricsListen, s.StateDir = 0, time.Second, freeAddress(t), folderInRAM(t)
	channel, saved := lesson(), store.New(store.Folders{RAM: s.StateDir}, s.StatusSocket)
	loop := NewLoop(channel, DefaultConfig())
	for at := time.Now().Add(-15 * time.Minute); time.Until(at) < 0; at = at.Add(time.Second) {
		step := loop.step()
		saved.For(name).Add(at, history.PollOf(&step))
		channel.Run(time.Second)
	}
	if err := saved.Save(time.Now(), true).RAM; err != nil {
		t.Fatal(err)
	}
	// The daemon finds the radio at stock, where queues have had time to build up.
	_ = channel.Apply(radio.DefaultStock())
	channel.Run(5 * time.Second)
	last := time.Now()
	m.read = func(nl80211.Radio) (*radio.Snapshot, error) {
		w := radio.DefaultStock()
		w.Clients.Min, w.Clients.TXOPLimit = max(w.Clients.Min, m.clientsCW()), radio.Micros(32*m.clientsTXOP())
		w.AP = m.apWindow(name).AtLeast(w.AP)
		_ = channel.Apply(w)
		now := time.Now()
		channel.Run(now.Sub(last))
		last = now
		return channel.Read()
	}
	d, reload, still := m.daemon(), make(chan os.Signal), *m.cfg
	still.Shared().Interval, d.Reload = time.Hour, reload
	next := m.cfg
	d.Load = func() (*Config, error) {
		defer func() { next = &still }()
		return (*Config)(next), nil
	}
	stop = m.start(d)
	m.awaitStatus(`"state":"holding"`)
	reload <- syscall.SIGHUP
	return m, stop
}

func TestThePageShowsTheDaemon(t *testing.T) {
	t.Parallel()
	m, stop := startInALesson(t, "wlan0")
	b := newBrowser(t)
	do(b, chromedp.Navigate("http://"+m.cfg.Shared().MetricsListen))
	m.eventually("the page agrees with the status and the report", func() bool {
		var status report.Status
		week, err := report.FetchReport(m.cfg.Shared().StatusSocket)
		if err != nil || json.Unmarshal([]byte(m.statusJSON()), &status) != nil {
			t.Fatal(err)
		}
		b.eval("document.querySelector('[data-key=verdict]')?.setAttribute('open', '')")
		r, page := status.Radios[0], b.text()
		for _, want := range []string{
			r.InForce.String(), r.Stock.String(), r.Reason, fmt.Sprintf("47 associated, %.1f contending", r.Estimate.Contenders), "8 of the stations, 8 of them in calls",
			fmt.Sprintf("%.1f Mbit/s measured", *r.MeasuredMbps), r.Stations[0].MAC, "of light round trips were late",
			"\nNow\n", "\nThis week\n", week.Radios[0].Busiest[0].Words,
			"Keep it on.", strings.ReplaceAll(week.Radios[0].Words, "`", ""), fmt.Sprint("largest crowd was ", week.Radios[0].LargestCrowd),
		} {
			if !strings.Contains(page, want) {
				return false
			}
		}
		return true
	})
	b.look("lesson", "light", 1000)
	b.look("lesson", "dark", 360)

	const lines = "[...document.querySelectorAll('figure path:not(.grid, .cursor)')].map(p => p.getAttribute('d'))"
	seen := map[string]bool{}
	for button := range 3 {
		b.eval(fmt.Sprintf("document.querySelectorAll('[data-range]')[%d].click()", button))
		drawn := b.eval(lines)
		if seen[drawn] || strings.Count(drawn, ",M") < 5 || strings.Contains(drawn, "NaN") {
			t.Errorf("span %d draws %.200s", button, drawn)
		}
		seen[drawn] = true
	}
	if outside := b.eval("performance.getEntriesByType('resource').map(r => r.name).filter(n => !n.startsWith(origin))"); outside != "" {
		t.Error("it loaded", outside)
	}

	stop()
	m.eventually("the page shows it as stopped, with no figures", func() bool {
		return strings.Contains(b.text(), "stopped") && !strings.Contains(b.text(), "Mbit/s")
	})
}

func TestThePageKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	const name = "<img src=x>&lt;"
	m := newMachine(t, []string{name})
	m.cfg.Shared().MetricsListen = freeAddress(t)
	m.radios[0].Driver.Name, m.cfg.Shared().DryRun, m.queueErr = "<img>", true, nl80211.ErrPermission
	m.start(m.daemon())
	m.awaitStatus("dry-run")
	b := newBrowser(t)
	do(b, chromedp.Navigate("http://"+m.cfg.Shared().MetricsListen))
	m.eventually("the name shows", func() bool { return strings.Contains(b.text(), name) })
	if images := b.eval("document.images.length"); images != "0" {
		t.Error("a name became markup")
	}

	b.showLuCI()
	m.eventually("LuCI's view shows the name", func() bool { return strings.Contains(b.text(), name) })
	// A browser may still hold the files of the release before, under their plain addresses.
	if fresh := b.eval(`performance.getEntriesByType('resource').filter(r => /(js|css)\?\d+$/.test(r.name)).length`); fresh != "5" {
		t.Errorf("%s of the page's 5 files were asked for under a new address", fresh)
	}
	// LuCI's dark theme has these colours.
	if ink := b.eval(`(() => {
		const theme = new CSSStyleSheet();
		theme.replaceSync('body, h2 { color: #bfbfbf } h2 small { color: #404040 } li { color: #7f7f7f }');
		document.adoptedStyleSheets = [theme];
		return [...new Set([...document.querySelectorAll('h2 small, li')].map(e => getComputedStyle(e)).map(s => s.color + ' ' + s.opacity))];
	})()`); ink != "rgb(191, 191, 191) 1" {
		t.Error("in a dark theme, the driver's name and the spells are", ink)
	}
}
