package lag

import (
	"maps"
	"slices"
	"sort"
	"sync"
	"unique"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// recentSeconds is how far the status looks back.
const recentSeconds = 10 * when.Minute

// A Journal keeps a week of one radio's episodes, and of its devices' round trips. Times are Unix seconds.
// It is safe for concurrent use.
type Journal struct {
	mutex        sync.Mutex
	detector     detector
	filing       filing
	week, recent ledger
	trends       trends
	// latest is the time of the last poll.
	latest int64
}

// Saved is the part of a Journal that outlasts the process.
type Saved struct {
	Episodes []Episode
	Accounts []Account
}

// NewJournal goes on from what was saved, which may be nothing.
func NewJournal(saved Saved) *Journal {
	j := &Journal{
		week:   ledger{keep: when.Week, accounts: map[string]*Account{}},
		recent: ledger{keep: recentSeconds, accounts: map[string]*Account{}},
	}
	j.filing.episodes = slices.DeleteFunc(saved.Episodes, func(e Episode) bool { return len(e.Members) == 0 })
	j.filing.fit()
	for _, a := range saved.Accounts[:min(len(saved.Accounts), MostDevices)] {
		j.week.accounts[a.MAC] = &a
	}
	return j
}

// Add takes in a poll that ended now.
func (j *Journal) Add(now int64, p *Poll) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if p.Seconds <= 0 {
		return
	}
	if now/when.Minute != j.latest/when.Minute {
		j.expire(now)
	}
	j.latest = now
	j.filing.background.add(p)
	j.detector.add(now, p, j.filing.add)
	j.week.add(now, p)
	j.recent.add(now, p)
	j.trends.add(now, p, &j.recent)
}

// Expire forgets what is older than it keeps.
func (j *Journal) Expire(now int64) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.expire(now)
}

func (j *Journal) expire(now int64) {
	j.filing.expire(now)
	j.week.expire(now)
	j.recent.expire(now)
}

// Settle judges what is still open. It is for when the polls have ended.
func (j *Journal) Settle() {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.detector.flush(j.filing.add)
}

// Saved returns a copy.
func (j *Journal) Saved() Saved {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	saved := Saved{Episodes: j.episodes()}
	for _, mac := range slices.Sorted(maps.Keys(j.week.accounts)) {
		saved.Accounts = append(saved.Accounts, *j.week.accounts[mac])
	}
	return saved
}

// episodes returns a copy, which takes in the lag that is still going on.
func (j *Journal) episodes() []Episode {
	f := j.filing.clone()
	j.detector.peek(f.add)
	return f.episodes
}

// LateTrips counts the light devices' late round trips since the process began, in the order of Causes.
func (j *Journal) LateTrips() [len(Causes)]float64 {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.filing.lateTrips
}

// Recent returns the last few minutes of the devices that are there now, the worst first.
// tuning says that the radio is not in a dry run.
func (j *Journal) Recent(tuning bool) []Device {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	rows := rowsOf(&j.recent, j.episodes(), when.Span{Start: j.latest - recentSeconds, End: j.latest}, tuning)
	rows = slices.DeleteFunc(rows, func(d Device) bool {
		a := j.recent.accounts[d.MAC]
		// One that keeps losing its association is often not there.
		return (a == nil || a.Seen != j.latest) && d.Cause != Disconnects
	})
	for i := range rows {
		rows[i].RecentMS = j.trends.of(rows[i].MAC)
	}
	return rows
}

// Within returns the episodes of a span in order of time, and its devices, the worst first.
func (j *Journal) Within(span when.Span, tuning bool) ([]Entry, []Device) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	episodes, entries := j.episodes(), []Entry{}
	for i := range episodes {
		if e := &episodes[i]; e.Overlaps(span) {
			entries = append(entries, e.entry(tuning))
		}
	}
	sort.SliceStable(entries, func(a, b int) bool { return entries[a].Start < entries[b].Start })
	return entries, rowsOf(&j.week, episodes, span, tuning)
}

// Unidentified returns the members of episodes whose names have not been looked up.
func (j *Journal) Unidentified() (macs []string) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	for i := range j.filing.episodes {
		for _, m := range j.filing.episodes[i].Members {
			if !m.Identified && !slices.Contains(macs, m.mac()) {
				macs = append(macs, m.mac())
			}
		}
	}
	return macs
}

// Identify gives those members the identities that they have now, which they then keep.
func (j *Journal) Identify(identities []radio.Identity) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	for i := range j.filing.episodes {
		e := &j.filing.episodes[i]
		for k, m := range e.Members {
			if m.Identified {
				continue
			}
			if at := slices.IndexFunc(identities, func(id radio.Identity) bool { return id.MAC == m.mac() }); at >= 0 {
				e.Members = slices.Clone(e.Members)
				e.Members[k].Device, e.Members[k].Identified = unique.Make(identities[at]), true
			}
		}
	}
}

// NextToLog returns the oldest episode that is ready for the log, and marks it as logged. One is
// ready once it has ended, or has gone on for long. With all set, any is.
func (j *Journal) NextToLog(now int64, all, tuning bool) (_ Entry, ok bool) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	const endedSeconds, longSeconds = longestPause + pieceSeconds, 10 * when.Minute
	for i := range j.filing.episodes {
		e := &j.filing.episodes[i]
		if !e.Logged && (all || now-e.End >= endedSeconds || e.Seconds() >= longSeconds) {
			e.Logged = true
			return e.entry(tuning), true
		}
	}
	return Entry{}, false
}
