package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
)

// A Report answers a question about the history of each radio.
type Report struct {
	Radios []Summary `json:"radios"`
	// Moves are in order of time. Axis is set if lanes were asked for.
	Moves     []Move `json:"moves,omitempty"`
	MoreMoves int    `json:"more_moves,omitempty"`
	Axis      *Axis  `json:"axis,omitempty"`
	// NoMatch is set in place of all those if a device was asked for and not found. Error has any such fault in words.
	NoMatch *NoMatchError `json:"no_match,omitempty"`
	Error   string        `json:"error,omitempty"`
	// Volatile says why the history will not survive a restart, if it will not.
	Volatile string `json:"volatile,omitempty"`
	// Warnings are about its files.
	Warnings []string `json:"warnings,omitempty"`
	// Saved says that no daemon answered, and that this is the history that the last one saved.
	Saved bool `json:"saved,omitempty"`
	// Hidden is as in a Status.
	Hidden string `json:"hidden,omitempty"`
}

// A Summary sums up one radio's span. Times of day are Unix seconds. Each count that begins with More is of those that were left out for want of room.
type Summary struct {
	// AP is set where several were read.
	AP        string `json:"ap,omitempty"`
	Interface string `json:"interface"`
	when.Span
	When string `json:"when,omitempty"`
	Lag
	Days []Day `json:"days,omitempty"`

	// Stopped says that no daemon watches the interface now, and Tuning that one may change it.
	Stopped  bool  `json:"stopped,omitempty"`
	Tuning   bool  `json:"tuning"`
	WatchedS int64 `json:"watched_s"`
	// Watch holds the stretches that were watched. CompleteFrom is set if the span reaches back to records that have been dropped.
	Watch        []when.Span `json:"watch"`
	CompleteFrom int64       `json:"complete_from,omitempty"`
	ContendedS   int64       `json:"contended_s"`
	// Busiest holds the spells that tell most, in order of time.
	Busiest      []Spell `json:"busiest"`
	MoreSpells   int     `json:"more_spells,omitempty"`
	LargestCrowd int     `json:"largest_crowd"`
	TunedS       int64   `json:"tuned_s"`
	BlockedS     int64   `json:"blocked_s"`
	BackedOut    int64   `json:"backed_out"`
	LastBackOut  string  `json:"last_back_out,omitempty"`

	Effects

	// Episodes and Changes are the latest, in order of time. Stations have the worst first. IdleStations were there, but never in use.
	Episodes     []Episode `json:"episodes"`
	MoreEpisodes int       `json:"more_episodes,omitempty"`
	Stations     []Device  `json:"stations"`
	MoreStations int       `json:"more_stations,omitempty"`
	IdleStations int       `json:"idle_stations,omitempty"`
	Changes      []Change  `json:"changes,omitempty"`
	MoreChanges  int       `json:"more_changes,omitempty"`
	Chart        []Point   `json:"chart,omitempty"`
	// Trial is the one whose result holds, and TrialPairs counts those of one that is running.
	Trial       *trial.Outcome `json:"trial,omitempty"`
	TrialPairs  int            `json:"trial_pairs,omitempty"`
	Comparisons []Comparison   `json:"trial_figures,omitempty"`
	// Unproven says that the verdict waits for a trial.
	Unproven bool `json:"unproven,omitempty"`
	// standing is the trial's.
	standing trial.Status

	// Facts are what Describe returns.
	Facts   Facts   `json:"facts"`
	Verdict Verdict `json:"verdict"`
	// Words give the verdict with its reason.
	Words string `json:"words"`
}

// Label names the radio, with its AP if there are several.
func (r *Summary) Label() string { return strings.TrimSpace(r.AP + " " + r.Interface) }

// A Radio is what a report needs of one.
type Radio struct {
	AP, Interface string
	Log           history.Log
	Stopped       bool
	// Tuning says that it is not in a dry run now.
	Tuning bool
	Trial  trial.Status
}

func (r *Radio) label() string { return text.Plain(strings.TrimSpace(r.AP + " " + r.Interface)) }

// RadiosOf returns those of a store. running says that a daemon has these settings in force.
func (s Setup) RadiosOf(store *history.Store, trials *history.Trials, now when.Instant, running bool) (radios []Radio) {
	histories := store.Histories()
	for _, name := range slices.Sorted(maps.Keys(histories)) {
		h, settings := histories[name], s.settings(name)
		radios = append(radios, Radio{
			Interface: name, Log: h.Log(), Stopped: !store.Running(name), Tuning: running && s.Tunes(name),
			Trial: trials.OrEarlier(name, h, settings.StateDir).Status(pipeline.TrialTerms(&settings), now),
		})
	}
	return radios
}

// Ask answers a query. Each radio's log is read twice: first all of them for who was where, and then each for the rest.
func Ask(radios []Radio, q Query) Report {
	r := Report{Radios: []Summary{}}
	if q.Now > 0 && q.Start > q.Now {
		r.Error = fmt.Sprintf("--since is %s, which has yet to come: give its day too, since a time alone is today's", when.Clock(q.Start))
		return r
	}
	if q.Lanes {
		q.End = min(q.End, cmp.Or(q.Now, q.End), when.Always.End/2)
		r.Axis = axisOf(when.Span{Start: max(q.Start, q.End-5*when.Week), End: max(q.End, q.Start+1)})
		q.Span = r.Axis.Span
	}
	d := readDirectory(radios, &q)
	if q.Anonymous {
		q.Pin = d.unmasked(q.Pin)
	}
	if r.NoMatch = d.choose(&q); r.NoMatch != nil {
		r.Error = r.NoMatch.Error()
		return r
	}
	for i := range radios {
		if q.Interface != "" && q.Interface != text.Plain(radios[i].Interface) {
			continue
		}
		v := read(&radios[i], &q, d, r.Axis)
		r.Radios = append(r.Radios, v.summary())
		for _, fault := range v.faults {
			r.Warnings = append(r.Warnings, fault.Error())
		}
	}
	if !q.Lanes {
		r.Moves = d.moves(&q)
	}
	if q.Bounded {
		keepLast(&r.Moves, &r.MoreMoves, mostRows)
	}
	return r
}

func (v *view) summary() Summary {
	t := &v.totals
	v.spells.closePart()
	s := Summary{
		AP: v.AP, Interface: v.Interface, Lag: v.all.worded(t.Watched > 0), Days: wordedDays(v.days), Stopped: v.Stopped,
		Tuning: v.Tuning, WatchedS: whole(t.Watched), Watch: v.watched(), ContendedS: whole(t.Contended),
		LargestCrowd: int(whole(t.Crowd)), TunedS: whole(t.Tuned), BlockedS: whole(t.Blocked), BackedOut: whole(t.BackedOut), Effects: effectsOf(t),
		Busiest: v.spells.mostTelling(), Chart: v.timeline.chart(), Trial: v.Trial.Outcome, TrialPairs: v.Trial.Pairs, standing: v.Trial,
	}
	if span := v.bounds(s.Watch); span.Start != when.Always.Start && span.End != when.Always.End && span.Start <= span.End {
		s.Span, s.When = span, span.String()
	}
	if from := v.Log.CompleteFrom(); from > v.Start {
		s.CompleteFrom = from
	}
	if s.MoreSpells = len(v.spells.list) - len(s.Busiest); s.BackedOut > 0 {
		s.LastBackOut = v.backOut
	}
	if !v.Lanes {
		s.Changes, s.MoreChanges = wordedChanges(v.changes), v.moreChanges
	}
	s.Episodes, s.MoreEpisodes = v.episodes.list(s.Tuning), v.episodes.more
	v.rows(&s)
	s.Comparisons = comparisonsOf(s.Trial)
	s.addTrial(s.Trial)
	e := evidence{Totals: t, spells: &v.spells, watch: s.Watch, devices: v.devices, trial: v.Trial, tuning: s.Tuning}
	s.Verdict, s.Words = e.judge()
	s.Unproven = s.Trial == nil && (s.Verdict == TurnOn || e.tunesUnproven())
	s.Facts = s.Describe()
	return s
}
