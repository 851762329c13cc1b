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

// archiveEvery is how soon after an episode begins its devices' names are taken down.
const archiveEvery = 5 * time.Second

// An archiver names, logs and saves what the workers find. Files, DNS and disks can block, so it has a goroutine of its own.
type archiver struct {
	histories *history.Store
	trials    *history.Trials
	names     *names.Directory
	// tunes reports whether an interface is not in a dry run.
	tunes   func(name string) bool
	lagLog  lagLog
	savedAt time.Time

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
	histories := a.histories.Histories()
	a.syncTrials(histories)
	for _, name := range slices.Sorted(maps.Keys(histories)) {
		journal := histories[name].Lag
		if last {
			journal.Settle()
		}
		journal.Identify(a.names.Identify(journal.Unidentified()))
		a.lagLog.Write(name, journal, time.Now(), last, a.tunes(name))
	}
	if now := time.Now(); last || now.Sub(a.savedAt) > history.SaveEvery-archiveEvery/2 {
		a.histories.Expire(now)
		saved := a.histories.Save(now, last)
		a.mutex.Lock()
		defer a.mutex.Unlock()
		a.savedAt, a.saved = now, saved
	}
}

func (a *archiver) syncTrials(histories map[string]*history.History) {
	var migrated []*history.History
	for name, h := range histories {
		if a.trials.Of(name) != nil {
			migrated = append(migrated, h)
		}
	}
	err := a.trials.Sync()
	if err == nil {
		for _, h := range migrated {
			h.DropEmbeddedTrial()
		}
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.trialsErr = err
}

// outcome is that of the last save.
func (a *archiver) outcome() history.Outcome {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.saved
}

// problems are for the operator.
func (a *archiver) problems() []string {
	problems := a.histories.Problems()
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
