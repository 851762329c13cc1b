package agent

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/names"
	"github.com/cwtune/cwtune/internal/report"
)

// scribeEvery is how soon after an episode begins its devices' names are taken down.
const scribeEvery = 5 * time.Second

// A scribe names, logs and saves what the workers find. Files, DNS and disks can block, so it has a goroutine of its own.
type scribe struct {
	histories *history.Store
	names     *names.Directory
	// tunes reports whether an interface is not in a dry run.
	tunes   func(name string) bool
	lagLog  report.LagLog
	savedAt time.Time

	mutex sync.Mutex
	saved history.Outcome
}

// start returns a function to call once the workers have ended.
func (s *scribe) start() (finish func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		for ticks := time.Tick(scribeEvery); ; {
			s.write(false)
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
		before := s.outcome().Disk
		if s.write(true); before == nil && s.outcome().Disk != nil {
			s.lagLog.Log.Warn(s.outcome().Disk.Error())
		}
	}
}

func (s *scribe) write(last bool) {
	s.histories.TakeHandovers()
	histories := s.histories.Histories()
	for _, name := range slices.Sorted(maps.Keys(histories)) {
		journal := histories[name].Lag
		if last {
			journal.Settle()
		}
		journal.Identify(s.names.Identify(journal.Unidentified()))
		s.lagLog.Write(name, journal, time.Now(), last, s.tunes(name))
	}
	if now := time.Now(); last || now.Sub(s.savedAt) > history.SaveEvery-scribeEvery/2 {
		s.histories.Expire(now)
		saved := s.histories.Save(now, last)
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.savedAt, s.saved = now, saved
	}
}

// outcome is that of the last save.
func (s *scribe) outcome() history.Outcome {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.saved
}

// problems are for the operator.
func (s *scribe) problems() []string {
	problems := s.histories.Problems()
	if err := s.outcome().Disk; err != nil {
		problems = append(problems, err.Error())
	}
	return problems
}
