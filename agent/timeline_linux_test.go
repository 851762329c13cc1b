//go:build browser

package agent

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

var timelineChecks = map[string]func(*stage){
	"it opens with the answer":           checkOpening,
	"everything is on one axis":          checkLayout,
	"a moment can be chosen":             checkChoosing,
	"a change comes first on its lane":   checkChange,
	"the moment covers no lane":          checkInSight,
	"an episode is shown whole":          checkWholeEpisode,
	"less lag takes less ink":            checkInk,
	"unwatched time is shaded":           checkShade,
	"a row's figures agree":              checkRows,
	"a chart can be read":                checkCharts,
	"there is one time zone":             checkZone,
	"a link marks its lane":              checkLink,
	"a device can be found":              checkFinding,
	"the order holds":                    checkOrder,
	"the last figures stay, with an age": checkOutage,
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

func checkOpening(s *stage) {
	const headline = "$('.headline').textContent"
	for reach, since := range map[string]string{"day": "-24h", "week": "-6d"} {
		s.reach(reach)
		s.play(script{span: func(r *report.Summary) { r.Headline += " in " + r.When }})
		want := s.report("lanes=true&since=" + since).Radios[0]
		if start, _, _ := strings.Cut(want.When, " to "); !strings.Contains(s.eval(headline), " of use in "+start[:len("Mon 2 Jan")]) {
			s.t.Errorf("the %s opens with %q, want its own span, %s", reach, s.eval(headline), want.When)
		}
		s.expect("[$('.summary').querySelectorAll('.day').length, $('.causes').children.length, Boolean($('.verdict'))]", fmt.Sprint(len(want.Days), ",", len(want.Causes), ",", reach == "week"))
	}
	s.open("")
	s.expect("[$('[aria-pressed=true]').textContent, inSight($('.headline')), /tuned for|at stock/.test($('.summary').innerText)]", "Week,true,true")

	// Neither the status's refresh nor a press reads the week again.
	s.set(script{})
	s.pressMark(".device", 0, s.clickAt)
	const polls = "performance.getEntriesByName(origin + '/status.json').length"
	s.await(polls + " > 10 + " + s.eval(polls))
	if s.timesAsked() > 0 {
		s.t.Error("the week was asked for again")
	}
}

func checkLayout(s *stage) {
	s.expect("$('.device').getBoundingClientRect().bottom < innerHeight", "true")
	s.expect("$$('.chart, dl').length", "0")
	s.expect("['over 100 ms', 'comes first', 'another network took', 'could not be measured', 'was not watching'].every(t => document.body.innerText.includes(t))", "true")
	s.expect("new Set($$('.legend .badge').map(b => getComputedStyle(b).borderColor)).size", fmt.Sprint(len(lag.Causes)-1))
	s.expect("getComputedStyle($('.track .lag.cause-crowd')).fill === getComputedStyle($('.legend .cause-crowd')).borderColor", "true")
	for _, reach := range []string{"minutes", "day", "week"} {
		s.reach(reach)
		for scheme, width := range map[string]int64{"light": 1280, "dark": 360} {
			s.look(reach, scheme, width)
			s.expect("new Set($$('.track').map(t => t.getBoundingClientRect()).map(box => box.left + ' ' + box.width)).size", "1")
		}
		s.expect("$$('.axis text').length >= 4 && $('.track .measured').getBBox().width > 0 && !$('.cwtune').innerHTML.includes('NaN')", "true")
	}
	// Each of a trial's two figures has its bars in the ratio of its numbers.
	s.eval("$$('.verdict').forEach(verdict => verdict.open = true)")
	s.expect(`$$('.comparison').map(c => [...c.querySelectorAll('.bar')].map(bar => bar.querySelector('rect').getBBox().width / parseFloat(bar.lastChild.textContent)))
		.map(([stock, tuned]) => Math.abs(stock / tuned - 1) < 0.02)`, "true,true")
}

func checkChoosing(s *stage) {
	const panel = "$('.moment').innerText"
	explains := func(how string) {
		s.t.Helper()
		s.await("$('.moment .lagged')")
		at, _ := strconv.ParseInt(s.eval("new URLSearchParams(location.hash.slice(1)).get('at')"), 10, 64)
		shown := s.eval(panel)
		isShown := func(e report.Episode) bool { return strings.Contains(shown, strings.ReplaceAll(e.Advice, "`", "")) }
		hasOne := func(r report.Summary) bool { return slices.ContainsFunc(r.Episodes, isShown) }
		if !slices.ContainsFunc(s.report(fmt.Sprintf("since=@%d&until=@%d&whole=true", at, at+when.Hour)).Radios, hasOne) || s.eval("$$('.device[open]').length") != "0" {
			s.t.Errorf("%s, at %d: %s", how, at, shown)
		}
	}
	s.pressMark(".device", -1, s.clickAt)
	explains("a click")
	s.look("chosen", "light", 1280)
	const opening = "$('.moment h2').textContent + $('.moment .name').textContent"
	before := s.eval(opening)
	s.expect("$('.moment .answer').textContent.startsWith($('.chosen .name').textContent + ': It lagged')", "true")
	s.open(s.eval("location.hash"))
	s.await("$('.moment .name')")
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

	// In a week, a cell is far narrower than a finger.
	s.reach("week")
	s.look("phone", "dark", 360)
	s.pressMark(".device", -1, func(x, y float64) { s.touchAt(x-5, y) })
	explains("a finger")

	first := s.report("lanes=true&since=-6d").Axis.Start
	s.set(script{moment: func(r *report.Summary) {
		*r = report.Ask([]report.Radio{{Log: history.New().Log()}}, report.Query{Span: when.At(first)}).Radios[0]
	}})
	s.open(fmt.Sprint("#reach=minutes&at=", first))
	s.await("$('.moment h3')")
	s.expect("[$('[aria-pressed=true]').textContent, "+panel+".includes('not watched')]", "Week,true")
}

func checkChange(s *stage) {
	for index := range 3 {
		s.pressMark(".setting", -1-index, s.clickAt)
		s.expect(`(first => first.matches('.changed') && inSight(first.firstChild) && /cwtune (chose stock|.* slots before sending).*Why: /s.test(first.innerText))($('.moment h3 + *'))`, "true")
	}
	s.press(kb.Escape)
	s.eval("$('.setting').focus()")
	s.press(kb.ArrowLeft)
	s.await("$('.moment .changed')")
}

func checkInSight(s *stage) {
	s.set(script{status: func(r *report.RadioStatus) { r.Updated = r.Updated.Add(-time.Hour) }})
	for _, size := range [][2]int64{{1280, 720}, {800, 600}, {360, 640}} {
		do(s.browser, chromedp.EmulateViewport(size[0], size[1]))
		s.open("#reach=week")
		s.await("$('.stale')")
		// The axis is pressed where it first comes into view.
		var x, y float64
		_, _ = fmt.Sscan(s.eval("(axis => (axis.scrollIntoView({block: 'end'}), axis.getBoundingClientRect()))($('.axis .track')).toJSON().x + 30 + ' ' + ($('.axis .track').getBoundingClientRect().top + 9)"), &x, &y)
		s.clickAt(x, y)
		s.await("$('.moment h3')")
		s.expect("[$('.stale'), $('.axis .track'), $('.moment h2'), ...$$('.device .track').slice(0, 3)].map(inSight)", "true,true,true,true,true,true")

		s.press(kb.Escape)
		s.pressMark(".device:nth-of-type(6)", -1, func(x, _ float64) {
			bottom, _ := strconv.ParseFloat(s.eval("(track => (track.scrollIntoView({block: 'end'}), track.getBoundingClientRect().bottom))($('.device:nth-of-type(6) .track'))"), 64)
			s.clickAt(x, bottom-9)
		})
		s.expect("inSight($('.chosen .track'))", "true")
	}
}

func checkWholeEpisode(s *stage) {
	s.pressMark(".device", 0, s.clickAt)
	at, _ := strconv.ParseInt(s.eval("new URLSearchParams(location.hash.slice(1)).get('at')"), 10, 64)
	around := s.report(fmt.Sprintf("since=@%d&until=@%d", at-when.Hour, at+when.Hour)).Radios[0].Episodes
	shown := s.eval(`(finding => finding.querySelector('small').textContent + ' ' +
		(finding.querySelectorAll('.lagged .name').length + Number(/and (\d+) more/.exec(finding.querySelector('.lagged').textContent)?.[1] ?? 0)))($('.moment .lagged').parentNode)`)
	if !slices.ContainsFunc(around, func(e report.Episode) bool {
		return strings.HasPrefix(shown, e.When) && strings.HasSuffix(shown, fmt.Sprint(" ", len(e.Devices)))
	}) {
		s.t.Errorf("the edge of a bar shows %s devices, which is no whole episode", shown)
	}
}

func checkInk(s *stage) {
	s.play(script{span: func(r *report.Summary) {
		r.Stations = []report.Device{{Lane: &report.Lane{}}, {Lane: &report.Lane{}}}
		for i, share := range []float64{0.4, 0.02} {
			r.Stations[i].MAC, r.Stations[i].Lane.Lag = fmt.Sprint(i), []report.Mark{{Cell: 9, Cause: lag.Crowd, Share: share}}
		}
	}})
	s.expect("(([much, little]) => little.height > 0 && much.height > 3 * little.height && much.width === 1)($$('.device .lag').map(path => path.getBBox()))", "true")
}

func checkShade(s *stage) {
	s.play(script{span: func(r *report.Summary) {
		third := r.Seconds() / 3
		r.Watch = []when.Span{{Start: r.Start, End: r.Start + third}, {Start: r.End - third, End: r.End}}
	}})
	s.expect("[1, 3, 5].map(sixths => (path => path.isPointInFill({x: path.ownerSVGElement.viewBox.baseVal.width * sixths / 6, y: 50}))($('.device .unwatched')))", "false,true,false")
}

func checkRows(s *stage) {
	for _, reach := range []string{"minutes", "week"} {
		s.reach(reach)
		s.expect(`(rows => {
			const seconds = row => [...row.querySelector('.figure').textContent.matchAll(/(\d+) (h|min|s)/g)].reduce((sum, [, n, unit]) => sum + n * {h: 3600, min: 60, s: 1}[unit], 0);
			const agrees = row => row.querySelector('p').textContent.startsWith('It lagged for ' + row.querySelector('.figure').textContent + ',');
			const light = rows.filter(row => !row.querySelector('.label').textContent.includes('heavy')).map(seconds);
			return rows.length > 3 && rows.every(agrees) && light.every((time, i) => i === 0 || time <= light[i - 1]);
		})([...$('[data-radio]').querySelectorAll('.device')].filter(row => row.querySelector('.badge')))`, "true")
	}
}

func checkCharts(s *stage) {
	s.reach("week")
	s.eval("$$('[data-opens^=figures]').forEach(button => button.click())")
	s.play(script{span: func(r *report.Summary) {
		r.Chart = nil
		for cell := range 140 {
			r.Chart = append(r.Chart, report.Point{Cell: cell, MeanMbps: float64(cell)})
		}
	}})
	s.look("charts", "light", 1280)
	s.expect("$$('.value').map(path => getComputedStyle(path)).every(style => style.stroke === 'none' && style.fill !== 'none')", "true")
	s.expect("new Set($$('[data-key=Goodput] .label').map(label => label.textContent)).size", "1")
	cells := s.report("lanes=true&since=-6d").Axis.Cells
	reads := func(how string, least, most int) (cell int) {
		s.t.Helper()
		shown := s.eval("$('[data-key=Goodput] output').textContent")
		if _, err := fmt.Sscanf(shown, "%d", &cell); err != nil || cell < least || cell > most || shown != fmt.Sprintf("%d.0 Mbit/s %s", cell, cells[cell]) {
			s.t.Errorf("%s reads %q, want a cell from %d to %d with its own hour", how, shown, least, most)
		}
		return cell
	}
	reads("a chart at rest", 139, 139)
	x, y := s.middleOf("[data-key=Goodput] .track")
	s.pointAt(x, y)
	s.await("!$('[data-key=Goodput] output').textContent.startsWith('139')")
	middle := reads("the pointer", len(cells)/2-1, len(cells)/2+1)
	s.pointAt(0, 0)
	s.touchAt(x-100, y)
	s.await("$('.moment h3')")
	touched := reads("a finger", 1, middle-10)
	s.eval("$('[data-key=Goodput]').focus()")
	s.press(kb.ArrowLeft)
	reads("a key", touched-1, touched-1)
}

func checkZone(s *stage) {
	const times = "[$$('.axis text').map(text => text.textContent), $('.axis .label').textContent, $('.moment h2').textContent]"
	s.reach("week")
	s.pressMark(".device", 0, s.clickAt)
	address, before := s.eval("location.hash"), s.eval(times)
	for _, zone := range []string{"Pacific/Chatham", ""} {
		if _, err := chromedp.Call(s.ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: zone}); err != nil {
			s.t.Fatal(err)
		}
		s.open(address)
		s.expect(times, before)
	}
}

func checkLink(s *stage) {
	rows := s.report("lanes=true&since=-6d").Radios[0].Stations
	last := rows[len(rows)-1].MAC
	s.open("#device=" + strings.ToUpper(last))
	s.expect("[$('.chosen').dataset.device, inSight($('.chosen .track')), getComputedStyle($('.chosen')).outlineStyle]", last+",true,solid")
}

const firstRadiosNames = "[...$('[data-radio]')?.querySelectorAll('.device .name') ?? []].map(name => name.textContent)"

func checkFinding(s *stage) {
	row := s.report("lanes=true&since=-15min").Radios[0].Stations[3]
	bare := strings.ReplaceAll(row.MAC, ":", "")
	s.eval("$('input').select()")
	s.press(bare[:4] + "." + bare[4:8] + "." + bare[8:])
	s.await(fmt.Sprintf("String(%s) === %q", firstRadiosNames, cmp.Or(row.Name, row.MAC)))
	s.expect("$('.headline').textContent.includes(', for “')", "true")
	s.eval("$('input').select()")
	s.press(bare + "q")
	s.await(`/q".*the nearest are/.test($('.hint').textContent)`)
	s.expect("[$$('.device, .stale, .banner').length, document.activeElement.tagName]", "0,INPUT")

	s.set(script{span: func(r *report.Summary) { r.Stations[0].Name = strings.Repeat("long", 15) }})
	s.open("#find=" + bare)
	s.look("long-name", "light", 360)
	s.expect("[$('input').value, $('.name').scrollWidth <= $('.name').clientWidth, $('.name').clientHeight > 30]", bare+",true,true")
}

// twelveOf stands in for a radio's devices.
func twelveOf(first, step int) script {
	return script{span: func(r *report.Summary) {
		r.Stations = nil
		for i := range 12 {
			name := fmt.Sprint("laptop-", first+i*step)
			r.Stations = append(r.Stations, report.Device{Identity: radio.Identity{MAC: name}, Lane: &report.Lane{Lag: []report.Mark{}}})
		}
	}}
}

func checkOrder(s *stage) {
	const twelfth = "[data-device=laptop-11]"
	for how, hold := range map[string]func(){
		"pointed at": func() { s.pointAt(s.middleOf(".device")) },
		"focused":    func() { s.eval("$(`" + twelfth + " summary`).focus()") },
		"open":       func() { s.eval("$(`" + twelfth + "`).open = true") },
	} {
		s.play(twelveOf(0, 1))
		hold()
		const state = "[" + firstRadiosNames + ".slice(0, 12), document.activeElement.tagName, $$('.device[open]').length]"
		before := s.eval(state)
		// The order turns round, and then others take the list.
		for _, change := range []script{twelveOf(11, -1), twelveOf(199, -1)} {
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
	const state = "[$('.device[open]').dataset.device, document.activeElement.tagName, scrollY > 200, Math.round($('.device[open]').getBoundingClientRect().top / 30), $$('.summary').length, /stopped/.test($('.summary h2').textContent)]"
	before := s.eval(state)
	s.set(script{fail: true})
	s.await("/^No answer. Measured \\d+ s ago$/.test($('.stale')?.textContent)")
	s.expect(state, before)
	s.expect("inSight($('.age'))", "true")
	// A moment that gets no answer is asked for again at the pace of the polls.
	const requests = "performance.getEntriesByType('resource').filter(r => r.name.includes(%q)).length"
	s.eval("[performance.clearResourceTimings(), $('.device .track').dispatchEvent(new MouseEvent('click', {bubbles: true, cancelable: true}))]")
	s.await(fmt.Sprintf(requests, "status.json") + " > 1")
	s.expect(fmt.Sprintf(requests, "whole=true")+" < 5", "true")
	s.press(kb.Escape)

	s.set(script{status: func(r *report.RadioStatus) { r.Updated = r.Updated.Add(-9*time.Hour - time.Minute) }})
	s.await("$('.stale')?.textContent === 'Measured 9 h ago'")
	s.set(script{})
	s.await("$('.age').textContent === 'Live'")

	s.set(script{delay: 11 * time.Second})
	s.await("/^Measured \\d+ s ago$/.test($('.age').textContent)")
}

func checkShowAll(s *stage) {
	s.eval("$('[data-opens=all]').focus()")
	s.press(kb.Enter)
	s.await(firstRadiosNames + ".length > 12")
	s.press(kb.Tab)
	s.expect(firstRadiosNames+"[12] === document.activeElement.querySelector('.name').textContent", "true")
}
