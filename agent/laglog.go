package agent

import (
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"go.uber.org/zap"
)

const (
	// A lagLog takes lagBurst episodes at once, and then one in lagEvery, so that it cannot flush a router's small log.
	lagBurst, lagEvery = 10, time.Minute
	// A line has mostDeviceBytes of names and addresses, so that no syslog cuts it short.
	mostDeviceBytes = 250
)

// A lagLog logs episodes at a bounded rate. Those that it has no room for wait in their journal.
type lagLog struct {
	Log logger
	// fullAt is when it has room for lagBurst again.
	fullAt time.Time
}

// Write logs a radio's episodes that are ready, or all that it can if no other call will follow.
func (l *lagLog) Write(name string, journal *lag.Journal, now time.Time, last, tuning bool) {
	for l.fullAt.Sub(now) <= (lagBurst-1)*lagEvery {
		entry, ok := journal.NextToLog(now.Unix(), last, tuning)
		if !ok {
			return
		}
		if l.fullAt.Before(now) {
			l.fullAt = now
		}
		l.fullAt = l.fullAt.Add(lagEvery)
		l.Log.about(name).episode(&entry)
	}
}

// episode names every device, so that a search for any of them finds it.
func (l logger) episode(e *lag.Entry) {
	lists := deviceLists(e.Devices)
	l.Info("lag: "+e.Headline()+": "+lists[0]+". "+e.Evidence,
		zap.String("event", "lag"), zap.Int64("start", e.Start), zap.Int64("end", e.End), zap.String("cause", string(e.Cause)), zap.Int("count", e.Count),
		zap.Reflect("macs", e.MACs), zap.Reflect("devices", e.Devices), zap.Reflect("figures", e.Figures),
		zap.String("evidence", e.Evidence), zap.String("advice", e.Advice))
	if l.json {
		return
	}
	for _, list := range lists[1:] {
		l.Info("lag, continued: " + e.Headline() + ": " + list)
	}
}

func deviceLists(devices []lag.Laggard) (lists []string) {
	var list []string
	var bytes int
	for _, d := range devices {
		text := d.String()
		if len(list) > 0 && bytes+len(text) > mostDeviceBytes {
			lists, list, bytes = append(lists, strings.Join(list, ", ")), nil, 0
		}
		list, bytes = append(list, text), bytes+len(text)+len(", ")
	}
	return append(lists, strings.Join(list, ", "))
}
