package report

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
)

// A Report is the history of each radio.
type Report struct {
	Radios []Summary `json:"radios"`
	// Volatile says why the history will not survive a restart, if it will not.
	Volatile string `json:"volatile,omitempty"`
	// Warnings are about its files.
	Warnings []string `json:"warnings,omitempty"`
	// Saved says that no daemon answered, and that this is the history that the last one saved.
	Saved bool `json:"saved,omitempty"`
	// Hidden is as in a Status.
	Hidden string `json:"hidden,omitempty"`
}

// A Summary sums one radio's history up. Times of day are Unix seconds.
type Summary struct {
	Interface string `json:"interface"`
	// Stopped says that no daemon watches the interface now, and Tuning that one may change it.
	Stopped  bool  `json:"stopped,omitempty"`
	Tuning   bool  `json:"tuning"`
	WatchedS int64 `json:"watched_s"`
	// Watch holds the stretches that were watched. Between them are gaps.
	Watch      []when.Span `json:"watch"`
	ContendedS int64       `json:"contended_s"`
	// Busiest holds the spells that tell most, in order of time. MoreSpells were left out.
	Busiest      []Spell `json:"busiest"`
	MoreSpells   int     `json:"more_spells,omitempty"`
	LargestCrowd int     `json:"largest_crowd"`
	TunedS       int64   `json:"tuned_s"`
	BlockedS     int64   `json:"blocked_s"`
	BackedOut    int64   `json:"backed_out"`
	LastBackOut  string  `json:"last_back_out,omitempty"`

	Effects

	// Episodes are in order of time, and Stations have the worst first. MoreEpisodes
	// and MoreStations were left out of a reply that had no room for them.
	Episodes     []lag.Entry  `json:"episodes"`
	MoreEpisodes int          `json:"more_episodes,omitempty"`
	Stations     []lag.Device `json:"stations"`
	MoreStations int          `json:"more_stations,omitempty"`
	// Changes are the latest, in order of time.
	Changes []WordedChange `json:"changes,omitempty"`
	// Trial is the one whose result holds, and TrialPairs counts those of one that is running.
	Trial       *trial.Outcome `json:"trial,omitempty"`
	TrialPairs  int            `json:"trial_pairs,omitempty"`
	Comparisons []Comparison   `json:"trial_figures,omitempty"`
	// Unproven says that the verdict waits for a trial.
	Unproven bool `json:"unproven,omitempty"`

	// Facts are what Describe returns.
	Facts   Facts   `json:"facts"`
	Verdict Verdict `json:"verdict"`
	// Words give the verdict with its reason.
	Words  string `json:"words"`
	Charts Charts `json:"charts"`
}

// A Spell is a stretch of time in which there was contention, under one load.
type Spell struct {
	when.Span
	ContendedS   int64 `json:"contended_s"`
	LargestCrowd int   `json:"largest_crowd"`
	Effects
	// Words give its gain.
	Words string `json:"words"`
}

// Weeks returns the week of each interface in a store, with advice. running says that a daemon has these settings in force.
func (s Setup) Weeks(store *history.Store, trials *history.Trials, now when.Instant, running bool) []Summary {
	weeks, histories := []Summary{}, store.Histories()
	for _, name := range slices.Sorted(maps.Keys(histories)) {
		h, settings, radiosTrial := histories[name], s.settings(name), trials.Of(name)
		if radiosTrial == nil {
			radiosTrial = &trial.Trial{}
			radiosTrial.Resume(h.EarlierTrial(name, settings.StateDir))
		}
		week := Week(h, name, time.Unix(now.Unix, 0), running && s.Tunes(name), radiosTrial.Status(pipeline.TrialTerms(&settings), now))
		week.Stopped = !store.Running(name)
		weeks = append(weeks, week)
	}
	s.Advise(weeks)
	return weeks
}

// Week reports on the week up to now. tuning says that the radio is not in a dry run.
func Week(h *history.History, name string, now time.Time, tuning bool, standing trial.Status) Summary {
	e := evidence{Digest: h.Week(now), tuning: tuning, trial: standing}
	return e.report(name, h)
}

// Whole reports on everything that was added, as from a trace. Its charts, episodes and devices still go back only a week.
func Whole(h *history.History, name string, now time.Time, tuning bool, standing trial.Status) Summary {
	e := evidence{Digest: h.Whole(now), tuning: tuning, trial: standing}
	return e.report(name, h)
}

func (e *evidence) report(name string, h *history.History) Summary {
	r := Summary{
		Interface: name, Tuning: e.tuning, WatchedS: whole(e.Watched), Watch: e.Watch, ContendedS: whole(e.Contended),
		LargestCrowd: int(whole(e.Crowd)), TunedS: whole(e.Tuned), BlockedS: whole(e.Blocked), BackedOut: whole(e.BackedOut),
		Effects: effectsOf(&e.Finding), Busiest: mostTelling(e.Spells),
		Charts: Charts{Minutes: chartOf(e.Minutes), Day: chartOf(e.Day), Week: chartOf(e.Week)},
	}
	r.MoreSpells = len(e.Spells) - len(r.Busiest)
	if r.BackedOut > 0 {
		r.LastBackOut = e.BackOut
	}
	r.Episodes, r.Stations = h.Lag.Within(e.Span, e.tuning)
	e.episodes, e.devices = r.Episodes, r.Stations
	r.Trial, r.TrialPairs = e.trial.Outcome, e.trial.Pairs
	r.Changes, r.Comparisons = changesOf(e.Changes), comparisonsOf(r.Trial)
	r.addTrial(r.Trial)
	r.Verdict, r.Words = e.judge()
	r.Unproven = r.Trial == nil && (r.Verdict == TurnOn || e.tunesUnproven())
	r.Facts = r.Describe()
	return r
}

func mostTelling(spells []history.Finding) []Spell {
	const mostListed = 12 // with their gains, they fill a screen
	// Package slices would put a sort for each type into the binary, which has little room.
	sort.SliceStable(spells, func(i, j int) bool { return spells[i].Weight() > spells[j].Weight() })
	listed := []Spell{}
	for _, s := range spells[:min(len(spells), mostListed)] {
		effects, otherwise := effectsOf(&s), "cwtune kept stock"
		switch {
		case s.Doubtful+s.Uncounted > 0:
			otherwise = "a dry run cannot tell the gain"
		case s.Blocked > s.Contended/2:
			otherwise = "something kept cwtune from choosing"
		case s.Tuned > 0:
			otherwise = "it was tuned for " + when.Duration(whole(s.Tuned))
		case s.Contended < history.LeastSeconds:
			otherwise = "it was too short to tell anything"
		}
		listed = append(listed, Spell{s.Span, whole(s.Contended), int(whole(s.Crowd)), effects, cmp.Or(effects.Summary(), otherwise)})
	}
	sort.SliceStable(listed, func(i, j int) bool { return listed[i].Start < listed[j].Start })
	return listed
}
