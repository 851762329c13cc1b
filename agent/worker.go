package agent

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// An assignment is the supervisor's latest word on a radio.
type assignment struct {
	radio    nl80211.Radio
	settings config.Settings
	trial    *trial.Trial
}

// A worker runs the loop of one radio on a goroutine of its own, so that a slow
// driver holds up no other.
type worker struct {
	point *control.AccessPoint
	loop  *Loop
	// observe is given each turn of the loop.
	observe observer

	assignment atomic.Pointer[assignment]
	status     atomic.Pointer[report.RadioStatus]
	started    time.Time
	// dueMS is the time, since started, by which the next tick should have ended.
	dueMS atomic.Int64

	// changed says that the radio may differ from stock.
	changed atomic.Bool

	wake chan struct{}
	stop context.CancelFunc
	done chan struct{}
	// Once done is closed, restored is stock if that had to be written, and err why it could not be.
	restored *radio.Windows
	err      error
}

type observer func(*pipeline.Step, *control.Facts, time.Time)

// longestTick allows for every timeout in one tick to run out.
const longestTick = 2 * time.Minute

func newWorker(sys *control.System, job assignment) *worker {
	point := sys.AccessPoint(job.radio, job.settings)
	w := &worker{point: point, loop: newLoop(point, job.settings), started: time.Now()}
	w.loop.pipeline.Clock = host.Now
	w.wake, w.done = make(chan struct{}, 1), make(chan struct{})
	w.assignment.Store(&job)
	w.dueMS.Store(longestTick.Milliseconds())
	_ = point.Acquire() // the first poll tries again, and reports a failure
	w.changed.Store(point.Changed())
	return w
}

// assign takes effect at the next poll. A dry run does not wait for that, which may be a minute away.
func (w *worker) assign(job assignment) {
	if before := w.assignment.Swap(&job); job.settings.DryRun && !before.settings.DryRun {
		select {
		case w.wake <- struct{}{}:
		default:
		}
	}
}

func (w *worker) start(ctx context.Context) {
	ctx, w.stop = context.WithCancel(ctx)
	go func() {
		defer close(w.done)
		defer w.finish()
		for ctx.Err() == nil {
			began := time.Now()
			w.tick(began)
			select {
			case <-ctx.Done():
			case <-w.wake:
			case <-time.After(w.loop.settings.Interval - time.Since(began)):
			}
		}
	}()
}

func (w *worker) tick(now time.Time) {
	job := w.assignment.Load()
	w.point.Update(job.radio, job.settings)
	w.loop.settings, w.loop.pipeline.Trial = job.settings, job.trial

	s := w.loop.step()
	w.changed.Store(w.point.Changed())
	if s.Lag.LightInUse() {
		w.point.ProbeLine()
	}
	w.observe(&s, new(w.point.Facts()), now)
	w.dueMS.Store((time.Since(w.started) + job.settings.Interval + longestTick).Milliseconds())
}

func (w *worker) stuck() bool { return time.Since(w.started).Milliseconds() > w.dueMS.Load() }

func (w *worker) finish() {
	var err error
	if w.restored, err = w.point.Close(); err != nil {
		w.err = control.NotRestored(w.assignment.Load().radio, err)
	}
}

// reporting returns the observer of a daemon's worker. It feeds the trace, the log, the history and the status.
func reporting(w *worker, log logger, h *history.History, trace *recorder) observer {
	var status report.RadioStatus
	radioLog := radioLog{log: log}
	return func(s *pipeline.Step, f *control.Facts, now time.Time) {
		if s.Snapshot != nil {
			trace.Record(s.Snapshot)
			h.Add(w.loop.pipeline.Clock(), history.PollOf(s))
		}
		radioLog.observe(s, f, now)
		status.Update(s, f, h, now)
		w.status.Store(new(status))
	}
}
