package agent

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/record"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/nl80211"
)

// An assignment is the supervisor's latest word on a radio.
type assignment struct {
	radio    nl80211.Radio
	settings config.Settings
}

// A worker runs the loop of one radio on a goroutine of its own, so that a slow
// driver holds up no other.
type worker struct {
	point    *control.AccessPoint
	loop     *Loop
	reporter report.Reporter
	recorder *record.Recorder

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
	err  error // of restoring stock; valid once done is closed
}

// longestTick allows for every timeout in one tick to run out.
const longestTick = 2 * time.Minute

func newWorker(sys *control.System, job assignment, r report.Reporter, rec *record.Recorder) *worker {
	point := sys.AccessPoint(job.radio, job.settings)
	w := &worker{point: point, loop: newLoop(point, job.settings), reporter: r, recorder: rec, started: time.Now()}
	w.loop.pipeline.Trial, w.loop.pipeline.Clock = r.History.Trial, time.Now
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
	w.loop.settings = job.settings

	s := w.loop.step()
	w.changed.Store(w.point.Changed())
	if s.Lag.LightInUse() {
		w.point.ProbeLine()
	}
	if s.Snapshot != nil {
		w.recorder.Record(s.Snapshot)
	}
	w.reporter.Observe(&s, new(w.point.Facts()), now)
	w.status.Store(new(w.reporter.Status))
	w.dueMS.Store((time.Since(w.started) + job.settings.Interval + longestTick).Milliseconds())
}

func (w *worker) stuck() bool { return time.Since(w.started).Milliseconds() > w.dueMS.Load() }

func (w *worker) finish() {
	restored, err := w.point.Close()
	if err != nil {
		w.err = control.NotRestored(w.assignment.Load().radio, err)
	} else if restored != nil {
		w.reporter.Log.Info(fmt.Sprintf("restored stock: %v", restored))
	}
}
