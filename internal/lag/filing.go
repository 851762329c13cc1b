package lag

import (
	"maps"
	"slices"

	"github.com/cwtune/cwtune/internal/when"
)

const (
	// Lag is no episode unless it takes leastShare of the time. A scan each minute comes to twice that.
	leastShare = 0.005
	// A device that left once or twice has moved, and one that did so leastDisconnects times keeps losing its association.
	leastDisconnects = 3
	// An episode goes on after a pause of up to longestPause. If each time took under
	// briefTime, it recurs for as long as the next comes within longestPeriod.
	longestPause, briefTime, longestPeriod = when.Minute, 20, 15 * when.Minute

	// MostDevices is what a list of devices holds. Those who lag are the last to be left out.
	MostDevices = 200
	// MostEpisodes and mostMembers are what a week's memory leaves room for.
	MostEpisodes, mostMembers = 200, 3000
)

// A filing joins pieces into episodes.
type filing struct {
	episodes []Episode
	// faint holds, for each kind, the pieces that are too few to tell from chance so far.
	faint      map[kind]Episode
	background background
	// lateTrips counts the light devices', in the order of Causes. Those that came to no episode are Unknown.
	lateTrips [len(Causes)]float64
}

func (f *filing) clone() filing {
	return filing{episodes: slices.Clone(f.episodes), faint: maps.Clone(f.faint), background: f.background}
}

func (f *filing) add(piece Episode) {
	k := piece.kind()
	latest := f.latest(k)
	if latest == nil || latest.Gap(piece.Span) > calmSeconds {
		var ok bool
		if piece, ok = f.gather(piece, latest); !ok {
			return
		}
	}
	f.count(piece.Cause, &piece)
	if latest != nil && latest.recursIn(&piece) {
		latest.absorb(&piece)
	} else {
		piece.Count = max(1, piece.Count)
		f.episodes = append(f.episodes, piece)
	}
	f.fit()
}

func (f *filing) fit() {
	for f.overfull() {
		f.makeRoom()
	}
}

func (f *filing) count(cause Cause, piece *Episode) {
	f.lateTrips[slices.Index(Causes[:], cause)] += float64(piece.lightTrips)
}

func (f *filing) dismiss(piece *Episode) {
	f.count(Unknown, piece)
	f.background.addStrays(piece)
}

func (f *filing) latest(k kind) *Episode {
	for i := range slices.Backward(f.episodes) {
		if e := &f.episodes[i]; e.Cause == k.cause && e.kind() == k {
			return e
		}
	}
	return nil
}

// gather joins a piece to the faint ones before it, and returns them once they are more than chance.
func (f *filing) gather(piece Episode, latest *Episode) (Episode, bool) {
	k := piece.kind()
	if earlier, ok := f.faint[k]; ok {
		delete(f.faint, k)
		joined := earlier
		joined.absorb(&piece)
		// Lag that is plain by itself must not start at a stray trip long before it.
		if joined.dense() && (!f.significant(&piece) || earlier.Gap(piece.Span) <= calmSeconds) {
			piece = joined
		} else {
			f.dismiss(&earlier)
		}
	}
	flapsAgain := piece.Cause == Disconnects && latest != nil && latest.recursIn(&piece)
	if f.significant(&piece) || flapsAgain {
		return piece, true
	}
	if f.faint == nil {
		f.faint = map[kind]Episode{}
	}
	f.faint[k] = piece
	return piece, false
}

// lateShare is of its members' time, from its start to its end.
func (e *Episode) lateShare() float32 {
	return e.lateSeconds() / float32(max(1, e.Seconds())) / float32(len(e.Members))
}

func (e *Episode) dense() bool { return e.lateShare() >= leastShare || e.Cause == Disconnects }

func (f *filing) significant(e *Episode) bool {
	if e.Cause == Disconnects {
		return e.Count >= leastDisconnects
	}
	chance := f.background
	for _, other := range f.faint {
		chance.addStrays(&other)
	}
	return e.dense() && chance.exceededBy(e.LateTrips, e.lateShare())
}

func (e *Episode) brief() bool {
	var longest float32
	for _, m := range e.Members {
		longest = max(longest, m.Seconds)
	}
	if e.Count <= 1 {
		return e.Seconds() < pieceSeconds
	}
	return longest < briefTime*float32(e.Count)
}

func (e *Episode) recursIn(next *Episode) bool {
	gap := e.Gap(next.Span)
	return gap <= longestPause || (gap <= longestPeriod && e.brief() && next.brief())
}

// expire forgets the episodes that ended before a week ago, and the faint pieces that nothing has joined.
// What lies ahead is kept, since a router's clock is behind until it has been set.
func (f *filing) expire(now int64) {
	f.episodes = slices.DeleteFunc(f.episodes, func(e Episode) bool { return e.End < now-when.Week })
	for k, piece := range f.faint {
		if piece.Gap(when.Span{Start: now, End: now}) > longestPeriod/3 {
			delete(f.faint, k)
			f.dismiss(&piece)
		}
	}
}

func (f *filing) overfull() bool {
	var members int
	for i := range f.episodes {
		members += len(f.episodes[i].Members)
	}
	return len(f.episodes) > MostEpisodes || members > mostMembers
}

// makeRoom joins the two of one kind that are closest, so that lag that recurs pushes nothing out.
// If each kind has one left, the slightest of the commonest cause goes.
func (f *filing) makeRoom() {
	before, byCause := map[kind]int{}, map[Cause]int{}
	into, from := -1, -1
	for i := range f.episodes {
		e := &f.episodes[i]
		if j, ok := before[e.kind()]; ok && (from < 0 || e.Gap(f.episodes[j].Span) < f.episodes[from].Gap(f.episodes[into].Span)) {
			into, from = j, i
		}
		before[e.kind()] = i
		byCause[e.Cause]++
	}
	if from >= 0 {
		f.episodes[into].absorb(&f.episodes[from])
	} else {
		from = f.slightest(byCause)
	}
	f.episodes = slices.Delete(f.episodes, from, from+1)
}

func (f *filing) slightest(byCause map[Cause]int) (index int) {
	for i := range f.episodes {
		e, least := &f.episodes[i], &f.episodes[index]
		if byCause[e.Cause] > byCause[least.Cause] || (e.Cause == least.Cause && e.lateSeconds() < least.lateSeconds()) {
			index = i
		}
	}
	return index
}
