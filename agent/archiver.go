package agent

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/names"
)

// A trial's file and the log are written every archiveEvery, and names are looked up every nameEvery.
const archiveEvery, nameEvery = 5 * time.Second, 30 * time.Second

// An archiver names, logs and saves what the workers find. Files, DNS and disks can block, so it has a goroutine of its own.
type archiver struct {
	histories *history.Store
	trials    *history.Trials
	names     *names.Directory
	lagLog    lagLog

	namedAt, savedAt time.Time

	mutex sync.Mutex
	saved history.Outcome
	// trialsErr is why a trial's file could not be written.
	trialsErr error
}

// start returns a function to call once the workers have ended.
func (a *archiver) start() (finish func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		for ticks := time.Tick(archiveEvery); ; {
			a.write(false)
			select {
			case <-ticks:
			case <-ctx.Done():
				return
			}
		}
	})
	return func() {
		cancel()
		running.Wait()
		before := a.outcome().Disk
		if a.write(true); before == nil && a.outcome().Disk != nil {
			a.lagLog.Log.Warn(a.outcome().Disk.Error())
		}
	}
}

func (a *archiver) write(last bool) {
	now, trialsErr, saved := time.Now(), a.trials.Sync(), a.outcome()
	isDue := func(at *time.Time, every time.Duration) bool {
		due := last || now.Sub(*at) > every-archiveEvery/2
		if due {
			*at = now
		}
		return due
	}
	histories, naming := a.histories.Histories(), isDue(&a.namedAt, nameEvery)
	for _, name := range slices.Sorted(maps.Keys(histories)) {
		h := histories[name]
		if naming {
			h.Identify(a.names.Identify)
		}
		if last {
			h.Stop()
		}
		a.lagLog.Write(name, h.TakeLoggable(), now, last)
	}
	if isDue(&a.savedAt, history.SaveEvery) {
		saved = a.histories.Save(now, last)
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.saved, a.trialsErr = saved, trialsErr
}

// outcome is that of the last save.
func (a *archiver) outcome() history.Outcome {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.saved
}

// problems are for the operator.
func (a *archiver) problems() (problems []string) {
	for _, err := range a.histories.Problems() {
		problems = append(problems, err.Error())
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.saved.Disk != nil {
		problems = append(problems, a.saved.Disk.Error())
	}
	if a.trialsErr != nil {
		problems = append(problems, fmt.Sprintf("the trial's result may be lost: %v: let this user write to state_dir and history_dir", a.trialsErr))
	}
	return problems
}
