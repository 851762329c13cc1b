//go:build browser

package agent

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestThePageListsTheDevices(t *testing.T) {
	t.Parallel()
	const name = "<img/src=x>&lt;"
	m, b := newMachine(t, wlan0), newBrowser(t)
	serveLight(t, m, 200, name)
	m.cfg.Shared().MetricsListen, m.cfg.Shared().Interval = freeAddress(t), 200*time.Millisecond
	m.start(m.daemon())
	m.awaitStatus(`"stations":[{"mac":"02:00:00:00:00:c7"`)
	do(b, chromedp.Navigate("http://"+m.cfg.Shared().MetricsListen+"#reach=minutes"))
	rows := func() string { return b.eval("document.querySelectorAll('.device').length") }
	shows := func(what string, wants ...string) {
		t.Helper()
		t.Log(what)
		for _, want := range wants {
			b.await(fmt.Sprintf("document.querySelector('.device')?.innerText.includes(%q)", want))
		}
	}
	const evidence = "It lagged for"
	shows("the worst device is first", name, " s")
	if b.eval("document.images.length") != "0" || rows() != "12" || strings.Contains(b.text(), evidence) {
		t.Errorf("a name became markup, or the %s rows are not the twelve worst, all shut", rows())
	}
	for _, width := range []int64{1000, 360} {
		b.look("devices", "dark", width)
		b.look("devices", "light", width)
		if b.eval("document.querySelector('.device').getBoundingClientRect().bottom < innerHeight") != "true" {
			t.Errorf("at %d pixels the worst device is not on the first screen", width)
		}
	}

	// Four buttons, the box, the axis and the setting come before it.
	b.press(strings.Repeat(kb.Tab, 8) + kb.Enter)
	shows("the keys open its row", evidence, "The late round trips took", "867 Mbit/s and -55 dBm", "It is light")
	b.look("evidence", "light", 360)
	// A figure that changes at each poll is selected.
	b.eval("getSelection().selectAllChildren(document.querySelector('.device p'))")
	const kept = "[getSelection(), document.activeElement.closest('.device[open]')?.dataset.key]"
	const polls = "performance.getEntriesByType('resource').filter(r => r.name.includes('report.json')).length"
	before := b.eval(kept)
	b.await(polls + " > " + b.eval(polls))
	if after := b.eval(kept); after != before || !strings.HasPrefix(before, evidence) || !strings.HasSuffix(before, ",02:00:00:00:00:c7") {
		t.Errorf("a redraw changed %s to %s", before, after)
	}
	do(b, chromedp.KeyEvent(strings.Repeat(kb.Tab, 12)+kb.Enter))
	m.eventually("the keys show all devices", func() bool { return rows() == "200" })

	b.showLuCI()
	m.eventually("LuCI's view is drawn", func() bool { return rows() == "12" })
	shows("LuCI's view has the same row", name, " s")
}
