package agent

import (
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
	"go.uber.org/zap"
)

const (
	// A lagLog takes lagBurst episodes at once, and then one in lagEvery, so that it cannot flush a router's small log.
	lagBurst, lagEvery = 10, time.Minute
	// A line has mostDeviceBytes of names and addresses, so that no syslog cuts it short.
	mostDeviceBytes = 250
)

// A lagLog logs episodes at a bounded rate. Lag that it has no room for waits, and what recurs meanwhile gets one line.
type lagLog struct {
	Log logger
	Ask func(report.Query) report.Report
	// fullAt is when it has room for lagBurst again.
	fullAt time.Time
	// waiting holds each interface's time with lag that has yet to be logged.
	waiting map[string]when.Span
}

// Write takes in a time with lag, which may be nil. It logs all that waits if there is room, or if no other call will follow.
func (l *lagLog) Write(name string, next *when.Span, now time.Time, last bool) {
	span, waits := l.waiting[name]
	switch {
	case next != nil && waits:
		span = span.Join(*next)
	case next != nil:
		span = *next
	case !waits:
		return
	}
	if !last && l.fullAt.Sub(now) > (lagBurst-1)*lagEvery {
		l.waiting[name] = span
		return
	}
	delete(l.waiting, name)
	if l.fullAt.Before(now) {
		l.fullAt = now
	}
	for _, r := range l.Ask(report.Query{Question: report.Question{Interface: text.Plain(name), Most: 1}, Span: span, Pause: span.Seconds()}).Radios {
		for i := range r.Episodes {
			l.fullAt = l.fullAt.Add(lagEvery)
			l.Log.about(name).episode(&r.Episodes[i])
		}
	}
}

// episode names every device, so that a search for any of them finds it.
func (l logger) episode(e *report.Episode) {
	lists := deviceLists(e.Devices)
	l.Info("lag: "+e.Headline()+": "+lists[0]+". "+e.Evidence,
		zap.String("event", "lag"), zap.Int64("start", e.Start), zap.Int64("end", e.End), zap.String("cause", string(e.Cause)), zap.Int("count", e.Count),
		zap.Reflect("macs", e.MACs), zap.Reflect("devices", e.Devices), zap.Reflect("heaviest", e.Heaviest), zap.Reflect("figures", e.Figures),
		zap.String("evidence", e.Evidence), zap.String("advice", e.Advice))
	if l.json {
		return
	}
	for _, list := range lists[1:] {
		l.Info("lag, continued: " + e.Headline() + ": " + list)
	}
	if takers := e.Takers(); takers != "" {
		l.Info("lag, taken by: " + e.Headline() + ": " + takers)
	}
}

func deviceLists(devices []report.Laggard) (lists []string) {
	var list []string
	var bytes int
	for _, d := range devices {
		words := d.Identity.String()
		if len(list) > 0 && bytes+len(words) > mostDeviceBytes {
			lists, list, bytes = append(lists, strings.Join(list, ", ")), nil, 0
		}
		list, bytes = append(list, words), bytes+len(words)+len(", ")
	}
	return append(lists, strings.Join(list, ", "))
}
