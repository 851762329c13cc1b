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
	loop     Loop
	reporter report.Reporter
	recorder *record.Recorder

	assignment atomic.Pointer[assignment]
	status     atomic.Pointer[report.RadioStatus]
	// dueMS is the time, since the point started, by which the next tick should have ended.
	dueMS atomic.Int64

	stop context.CancelFunc
	done chan struct{}
	err  error // of restoring stock; valid once done is closed
}

// longestTick allows for every timeout in one tick to run out.
const longestTick = 2 * time.Minute

func newWorker(point *control.AccessPoint, r report.Reporter, rec *record.Recorder) *worker {
	stock := point.Settings.Stock
	w := &worker{point: point, loop: Loop{radio: point, stock: stock, inForce: stock}, reporter: r, recorder: rec, done: make(chan struct{})}
	w.assignment.Store(&assignment{radio: point.Radio, settings: point.Settings})
	w.dueMS.Store(longestTick.Milliseconds())
	return w
}

func (w *worker) start(ctx context.Context) {
	ctx, w.stop = context.WithCancel(ctx)
	go func() {
		defer close(w.done)
		defer w.finish()
		for ctx.Err() == nil {
			began := time.Now()
			w.tick(began)
			sleep(ctx, w.loop.settings.Interval-time.Since(began))
		}
	}()
}

func sleep(ctx context.Context, d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-timer.C:
	}
}

func (w *worker) tick(now time.Time) {
	job := w.assignment.Load()
	w.point.Update(job.radio, job.settings)
	w.loop.settings = job.settings

	s := w.loop.step(job.settings.DryRun)
	if s.Snapshot != nil {
		w.recorder.Record(s.Snapshot)
	}
	w.reporter.Observe(&s, w.point, now)
	w.status.Store(new(w.reporter.Status))
	w.dueMS.Store((time.Since(w.point.Started) + job.settings.Interval + longestTick).Milliseconds())
}

func (w *worker) stuck() bool { return time.Since(w.point.Started).Milliseconds() > w.dueMS.Load() }

func (w *worker) finish() {
	changed := w.point.Changed
	if err := w.point.Close(); err != nil && !control.Harmless(err) {
		w.err = fmt.Errorf("%s may not be at stock: %w; then run `cwtune restore`", w.point.Radio.BSSes[0].Name, err)
	} else if changed && !w.point.Changed {
		w.reporter.Log.Info(fmt.Sprintf("restored stock: %v", w.point.Stock.Windows()))
	}
}
