//go:build browser

package agent

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

var timelineChecks = map[string]func(*stage){
	"everything is on one axis":          checkLayout,
	"a moment can be chosen":             checkChoosing,
	"a device can be found":              checkFinding,
	"the order holds":                    checkOrder,
	"the last figures stay, with an age": checkOutage,
	"a figure is rounded once":           checkRounding,
	"the charts do not mislead":          checkCharts,
	"Tab leads to the new rows":          checkShowAll,
}

func checkTimeline(t *testing.T, address string) {
	t.Helper()
	b := newBrowser(t)
	b.eval("0") // the first action starts the browser, whose life must not be a subtest's
	for name, check := range timelineChecks {
		t.Run(name, func(t *testing.T) { check(newStage(t, b, address)) })
	}
}

func TestThePageOfARealDaemon(t *testing.T) {
	t.Parallel()
	m, _ := startInALesson(t, "wlan0")
	checkTimeline(t, m.cfg.Shared().MetricsListen)
}

func TestThePageOfTheDemo(t *testing.T) {
	t.Parallel()
	checkTimeline(t, startDemo(t))
}

func checkLayout(s *stage) {
	s.expect("$$('.verdict').length === $$('[data-radio]').length && $$('.verdict').every(v => v.getBoundingClientRect().bottom < $('.toolbar').getBoundingClientRect().top)", "true")
	s.expect("$('.device').getBoundingClientRect().bottom < innerHeight", "true")
	s.expect("$$('.chart, dl').length", "0")
	s.expect("['late if it takes over 100 ms', 'Light devices ask for little', 'Goodput is', 'comes first', 'another network took'].every(t => document.body.innerText.includes(t))", "true")
	s.expect("new Set($$('.legend .badge').map(b => getComputedStyle(b).borderColor)).size", fmt.Sprint(len(lag.Causes)-1))
	s.expect("getComputedStyle($('.episode.cause-crowd')).stroke === getComputedStyle($('.legend .cause-crowd')).borderColor", "true")
	// Each of a trial's two figures has its bars in the ratio of its numbers.
	s.expect(`$$('.comparison').map(c => [...c.querySelectorAll('.bar')].map(bar => bar.querySelector('rect').getBBox().width / parseFloat(bar.lastChild.textContent)))
		.map(([stock, tuned]) => Math.abs(stock / tuned - 1) < 0.02)`, "true,true")
	for _, reach := range []string{"minutes", "day", "week"} {
		s.click("[data-reach=" + reach + "]")
		for scheme, width := range map[string]int64{"light": 1000, "dark": 360} {
			s.look(reach, scheme, width)
			s.expect("new Set($$('.track').map(t => t.getBoundingClientRect()).map(box => box.left + ' ' + box.width)).size", "1")
		}
		s.expect("$$('.axis text').length >= 4 && $$('.episode').length > 0 && !$('.cwtune').innerHTML.includes('NaN')", "true")
	}
}

func checkChoosing(s *stage) {
	const bar, panel = ".device .episode.cause-crowd", "$('.moment').innerText"
	explains := func(how string) {
		s.t.Helper()
		s.await("$('.moment .finding')")
		at, _ := strconv.ParseInt(s.eval("new URLSearchParams(location.hash.slice(1)).get('at')"), 10, 64)
		var episodes []lag.Entry
		for _, week := range s.weeks() {
			episodes = append(episodes, week.Episodes...)
		}
		if shown := s.eval(panel); !slices.ContainsFunc(episodes, func(e lag.Entry) bool {
			return e.Start <= at && at <= e.End && strings.Contains(shown, strings.ReplaceAll(e.Advice, "`", ""))
		}) || !strings.Contains(shown, "Lagged: ") || s.eval("$$('.device[open]').length") != "0" {
			s.t.Errorf("%s, at %d: %s", how, at, shown)
		}
	}
	s.click(bar)
	explains("a click")
	s.look("chosen", "light", 1000)
	const opening = "$('.moment h2').textContent + $('.moment .name').textContent"
	before := s.eval(opening)
	s.open(s.eval("location.hash"))
	s.expect(opening, before)

	s.click("[data-close]")
	s.expect("["+panel+", location.hash, document.activeElement.role]", ",#reach=minutes,slider")
	s.press(kb.PageUp)
	explains("the axis's keys")
	s.press(kb.Escape)
	s.eval("$('.device summary').focus()")
	s.press(kb.ArrowLeft)
	explains("a row's keys")
	s.press(kb.Escape)

	s.eval("$('.setting').focus()")
	s.press(kb.ArrowLeft)
	if shown := s.eval(panel); !slices.ContainsFunc(s.weeks()[0].Changes, func(c report.WordedChange) bool { return strings.Contains(shown, c.Words+". Why: "+c.Reason) }) {
		s.t.Error("a change gives no reason:", shown)
	}
	s.press(kb.Escape)

	// A device is named, and drawn, only for its own part of an episode.
	s.pointAt(0, 0)
	s.play(script{week: func(r *report.Summary) {
		now := time.Now().Unix()
		r.Episodes = []lag.Entry{{Cause: lag.Stall, Span: when.Span{Start: now - 600, End: now}}}
		r.Episodes[0].SetDevices([]lag.Laggard{{Identity: radio.Identity{MAC: "early"}, Start: now - 600, End: now - 400}, {Identity: radio.Identity{MAC: "late"}, Start: now - 100, End: now}})
	}})
	s.click("[data-device=early] .episode")
	s.expect("[$('.moment .finding').querySelectorAll('.name').length, $('.moment .name').textContent, Math.round($('[data-device=late] .episode').getBBox().width / 10)]", "1,early,11")
	s.press(kb.Escape)
	s.pointAt(0, 0)
	s.eval("document.activeElement.blur()")
	s.play(script{})

	// In a week, an episode is far narrower than a finger.
	s.click("[data-reach=week]")
	s.look("phone", "dark", 360)
	s.touch(bar)
	explains("a finger")

	s.open(fmt.Sprint("#at=", time.Now().Add(-160*time.Hour).Unix()))
	s.expect("[$('[data-reach][aria-pressed=true]').textContent, "+panel+".includes('not watched then')]", "Week,true")
}

// twoHundred stands in for a radio's devices, and leaves out its episodes.
func twoHundred(order func([]lag.Device) []lag.Device) script {
	devices := make([]lag.Device, 200)
	for i := range devices {
		devices[i] = lag.Device{Cause: lag.None, Load: lag.Light, Identity: radio.Identity{
			MAC: fmt.Sprintf("02:00:00:00:aa:%02x", i), Name: fmt.Sprint("laptop-", i), IP: netip.AddrFrom4([4]byte{192, 0, 2, byte(i)}),
		}}
	}
	devices[150].Name = strings.Repeat("long", 15) + "end"
	devices = order(devices)
	return script{status: func(r *report.RadioStatus) { r.Stations = devices }, week: func(r *report.Summary) { r.Episodes = nil }}
}

func reversed(devices []lag.Device) []lag.Device {
	slices.Reverse(devices)
	return devices
}

const firstRadiosNames = "[...$('[data-radio]').querySelectorAll('.device .name')].map(name => name.textContent)"

func checkFinding(s *stage) {
	s.play(twoHundred(slices.Clone))
	for typed, want := range map[string]string{"TOP-199": "laptop-199", "192.0.2.2": "laptop-2", "00-aa-c0": "laptop-192", "nobody": "", "longend": strings.Repeat("long", 15) + "end"} {
		s.eval("$('input').select()")
		s.press(typed)
		s.expect(firstRadiosNames, want)
	}
	s.open("#find=longend")
	s.look("long-name", "light", 360)
	s.expect("[$('input').value, $('.name').scrollWidth <= $('.name').clientWidth, $('.name').clientHeight > 30]", "longend,true,true")
}

func checkOrder(s *stage) {
	const twelfth = "[data-device='02:00:00:00:aa:0b']"
	for how, hold := range map[string]func(){
		"pointed at": func() { s.pointAt(s.middleOf(".device")) },
		"focused":    func() { s.eval("$(`" + twelfth + " summary`).focus()") },
		"open":       func() { s.eval("$(`" + twelfth + "`).open = true") },
	} {
		s.play(twoHundred(slices.Clone))
		hold()
		const state = "[" + firstRadiosNames + ", document.activeElement.tagName, $$('.device[open]').length]"
		before := s.eval(state)
		// The order turns round, and then the first half leaves.
		for _, change := range []script{twoHundred(reversed), twoHundred(func(all []lag.Device) []lag.Device { return reversed(all[100:]) })} {
			s.play(change)
			if after := s.eval(state); after != before {
				s.t.Errorf("while a row was %s, %s became %s", how, before, after)
			}
		}
		s.pointAt(0, 0)
		s.eval("[document.activeElement.blur(), $$('.device').forEach(row => row.open = false)]")
		s.await(firstRadiosNames + "[0] === 'laptop-199'")
	}
}

func checkOutage(s *stage) {
	s.click(".device .name")
	s.eval("scrollTo(0, 300)")
	const state = "[$('.device[open]').dataset.device, document.activeElement.tagName, scrollY > 200, Math.round($('.device[open]').getBoundingClientRect().top / 30), $$('.verdict').length, /stopped/.test($('.verdict h2').textContent)]"
	before := s.eval(state)
	s.set(script{fail: true})
	s.await("/^No answer. Measured \\d+ s ago$/.test($('.stale')?.textContent)")
	s.expect(state, before)
	s.expect("$('.age').getBoundingClientRect().top >= 0", "true")

	s.set(script{delay: 4500 * time.Millisecond})
	s.await("/^Measured \\d+ s ago$/.test($('.age').textContent)")
	s.expect(state, before)

	s.set(script{status: func(r *report.RadioStatus) { r.Updated = r.Updated.Add(-9*time.Hour - time.Minute) }})
	s.await("$('.stale')?.textContent === 'Measured 9 h ago'")
	s.set(script{})
	s.await("$('.age').textContent === 'Live'")
}

// Go and JavaScript round a half differently.
func checkRounding(s *stage) {
	s.click("[data-reach=week]")
	s.play(script{week: func(r *report.Summary) {
		for _, d := range r.Stations {
			if d.RoundTrips != nil {
				d.RoundTrips.Late = 0.999 // which the page must not word by itself
			}
		}
	}})
	s.expect(`(rows => rows.length > 5 && rows.every(row => row.lastChild.textContent.includes(' and ' + parseFloat(row.querySelector('.figure').textContent) + '% were late')))
		($$('.device').filter(row => row.querySelector('.figure').textContent.endsWith('% late')))`, "true")
}

func checkCharts(s *stage) {
	s.click("[data-reach=week]")
	s.eval("$$('[data-opens^=figures]').forEach(button => button.click())")
	s.look("charts", "light", 1000)
	s.expect("$$('.chart').every(chart => chart.textContent.match(/From 0 to/g).length === 1 && chart.querySelectorAll('.measured').length === 1)", "true")
	s.expect("$$('.measured').map(path => getComputedStyle(path)).every(style => style.stroke === 'none' && style.fill !== 'none')", "true")
	s.expect("new Set($$('[data-key=Goodput] .label').map(label => label.textContent)).size", "1")
	// Only a mean over all of a step compares between radios.
	s.play(script{week: func(r *report.Summary) {
		for i := range r.Charts.Week.Points {
			r.Charts.Week.Points[i].Mbps, r.Charts.Week.Points[i].MeanMbps = 42.2, 20.6
		}
	}})
	s.expect("$$('[data-key=Goodput] .figure').every(figure => figure.textContent.startsWith('20.6 Mbit/s'))", "true")
}

func checkShowAll(s *stage) {
	s.play(twoHundred(slices.Clone))
	s.eval("$('[data-opens^=all]').focus()")
	s.press(kb.Enter + kb.Tab)
	s.expect("[document.activeElement.querySelector('.name').textContent, "+firstRadiosNames+".length]", "laptop-12,200")
}
