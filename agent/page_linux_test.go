//go:build browser

package agent

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// lesson has calls among uploads from the first minute, and a larger crowd from the eighth to the twelfth.
func lesson() *sim.Channel {
	few := sim.Group{Stations: 3, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: 2}
	crowd := few
	crowd.Stations, crowd.UpMbps, crowd.Active = 26, sim.Saturated, sim.Between(8*time.Minute, 12*time.Minute)
	uploads := crowd
	uploads.Stations, uploads.Active = 10, sim.Between(time.Minute, time.Hour)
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
	channel, saved := lesson(), history.NewStore(history.Folders{RAM: s.StateDir}, s.StatusSocket)
	loop, trials := NewLoop(channel, config.Default()), history.NewTrials(&s.ProcessSettings)
	loop.pipeline.Trial, loop.pipeline.Clock = trials.For(m.radios[0], noTrial), host.Now
	for at := time.Now().Add(-15 * time.Minute); time.Until(at) < 0; at = at.Add(time.Second) {
		step := loop.step()
		saved.For(name).Add(history.InstantOf(at), history.PollOf(&step))
		channel.Run(time.Second)
	}
	saved.For(name).Stop()
	if err := errors.Join(saved.Save(time.Now(), true).RAM, trials.Sync()); err != nil {
		t.Fatal(err)
	}
	// The daemon finds the radio at stock, where queues have had time to build up.
	_ = channel.Apply(radio.DefaultStock())
	channel.Run(5 * time.Second)
	last := time.Now()
	m.read = func(nl80211.Radio) (*radio.Snapshot, error) {
		m.applyTo(channel, name)
		now := time.Now()
		channel.Run(now.Sub(last))
		last = now
		return channel.Read()
	}
	d, reload, still := m.daemon(), make(chan os.Signal), *m.cfg
	still.Shared().Interval, d.Reload = time.Hour, reload
	next := m.cfg
	d.Load = func() (*config.Config, error) {
		defer func() { next = &still }()
		return next, nil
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
		week, err := report.FetchReport(m.cfg.Shared().StatusSocket, report.Question{})
		if err != nil || json.Unmarshal([]byte(m.statusJSON()), &status) != nil {
			t.Fatal(err)
		}
		b.eval("[document.querySelector('.verdict')?.setAttribute('open', ''), document.querySelector('[data-opens^=figures][aria-expanded=false]')?.click()," +
			"document.querySelector('[data-opens^=all][aria-expanded=false]')?.click()]")
		r, text := status.Radios[0], b.text()
		for _, want := range []string{
			r.InForce.String(), r.Stock.String(), r.Reason, fmt.Sprintf("47 associated, %.1f contending", r.Estimate.Contenders), "8 of the stations, 8 of them in calls",
			fmt.Sprintf("%.1f Mbit/s measured", *r.MeasuredMbps), week.Radios[0].Episodes[0].MACs[0],
			"\nAt the latest poll\n", "\nIn this span\n", week.Radios[0].Busiest[0].Words,
			"Keep it on.", week.Radios[0].Trial.Words, fmt.Sprint("largest crowd was ", week.Radios[0].LargestCrowd),
		} {
			if !strings.Contains(text, want) {
				return false
			}
		}
		return true
	})
	b.look("figures", "light", 1000)
	b.look("figures", "dark", 360)
	if outside := b.eval("performance.getEntriesByType('resource').map(r => r.name).filter(n => !n.startsWith(origin))"); outside != "" {
		t.Error("it loaded", outside)
	}

	stop()
	b.await("document.querySelector('.stale')?.textContent.startsWith('No answer. Measured ')")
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
	scripts, _ := filepath.Glob("../internal/report/page/*.js")
	if fresh := b.eval(`performance.getEntriesByType('resource').filter(r => /(js|css)\?\d+$/.test(r.name)).length`); fresh != fmt.Sprint(len(scripts)+1) {
		t.Errorf("%s of the page's files were asked for under a new address", fresh)
	}
	// LuCI's dark theme has these colours.
	if ink := b.eval(`(() => {
		const theme = new CSSStyleSheet();
		theme.replaceSync('body, h2 { color: #bfbfbf } h2 small { color: #404040 } li { color: #7f7f7f }');
		document.adoptedStyleSheets = [theme];
		return [...new Set([...document.querySelectorAll('h2 small, li')].map(e => getComputedStyle(e)).map(s => s.color + ' ' + s.opacity))];
	})()`); ink != "rgb(191, 191, 191) 1" {
		t.Error("in a dark theme, the driver's name and the causes are", ink)
	}
}
