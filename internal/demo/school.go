package demo

import (
	"fmt"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A school's round has a game in the corridor, a call on a laptop that scans, and then a lesson among backups.
const callBegins, callEnds, lessonBegins, round = 35 * time.Second, 66 * time.Second, 70 * time.Second, 150 * time.Second

// roster returns the school's devices, each a group of its own, and their names.
// Until opening, the lesson alone goes on.
func roster(opening time.Duration) (groups []sim.Group, names []string) {
	add := func(name string, count int, person sim.Person, from, until time.Duration, change func(*sim.Group)) {
		for i := range count {
			g := sim.Group{Stations: 1, RateMbps: 135, Frames: 42, SNRdB: 40 - float64(i), Person: person}
			g.Active = func(now time.Duration) bool {
				if now < opening {
					return from == lessonBegins
				}
				return now%round >= from && now%round < until
			}
			change(&g)
			groups, names = append(groups, g), append(names, name)
			if count > 1 {
				names[len(names)-1] += fmt.Sprint("-", i+1)
			}
		}
	}
	usual := func(*sim.Group) {}
	add("pupil", 3, sim.Viewer, lessonBegins, round, usual)
	add("backup", 10, sim.Backup, lessonBegins, round, func(g *sim.Group) { g.RateMbps, g.Frames = 65, 28 })
	add("corridor-tablet", 1, sim.CloudGamer, 0, callBegins, func(g *sim.Group) { g.RateMbps, g.Frames, g.SNRdB = 3, 2, 12 })
	add("staff-laptop", 1, sim.Caller, callBegins, callEnds, func(g *sim.Group) { g.ScanEvery = 15 * time.Second })
	add("office-phone", 1, sim.Caller, callBegins, callEnds, usual)
	add("office-pc", 1, sim.Caller, callBegins, callEnds, func(g *sim.Group) { g.DropsPings = true })
	return groups, names
}

// A School is one room with a cwtune that watches it, as the daemon would. It is safe for concurrent use.
type School struct {
	mutex    sync.Mutex
	channel  *sim.Channel
	pipeline pipeline.Pipeline
	facts    control.Facts
	history  *history.History
	status   report.RadioStatus
	standing trial.Status
	// names are by address.
	names map[string]string
	now   time.Time
}

// School returns the room after two rounds.
func (d Demo) School(dryRun bool) *School {
	s := d.newSchool(dryRun, time.Now().Add(-2*round), 0)
	s.playRounds(2)
	return s
}

// SchoolWithAPast returns it after a round on each morning and afternoon of five days, and a quarter of an hour of rounds up to now.
// The first round is one long lesson, in which a tuned room has its trial.
func (d Demo) SchoolWithAPast(dryRun bool, now time.Time) *School {
	const days, lastRounds, day = 5, 6, 24 * time.Hour
	s := d.newSchool(dryRun, now.Add(-(days+1)*day), round)
	for ago := days * day; ago > 0; ago -= day {
		for _, later := range []time.Duration{3 * time.Hour, 20 * time.Hour} {
			s.standEmpty(now.Add(later - ago))
			s.playRounds(1)
		}
	}
	s.standEmpty(now.Add(-lastRounds * round))
	s.playRounds(lastRounds)
	return s
}

func (d Demo) newSchool(dryRun bool, start time.Time, opening time.Duration) *School {
	groups, names := roster(opening)
	settings, name := *d.Config.Shared(), map[bool]string{true: "at-stock", false: "with-cwtune"}[dryRun]
	settings.DryRun, settings.Trial = dryRun, true
	s := &School{
		channel: sim.New(sim.Config{Seed: d.Seed, Groups: groups}), names: map[string]string{}, now: start,
		facts:   control.Facts{Radio: config.Named(name), Settings: settings},
		history: history.New(),
	}
	s.pipeline.Trial, s.pipeline.Clock = &trial.Trial{}, func() when.Instant { return when.Instant{Unix: s.now.Unix()} }
	s.facts.Radio.Driver, s.facts.Radio.FreqMHz = nl80211.DriverNamed("built-in simulator"), 5180
	snapshot, _ := s.channel.Read() // a simulator never fails
	for i, station := range snapshot.Stations {
		s.names[station.MAC] = names[i]
	}
	return s
}

func (s *School) playRounds(count int) {
	for range count * int(round/time.Second) {
		s.Advance()
	}
}

// standEmpty tells the history that nobody is there until a time. To simulate that would take minutes.
func (s *School) standEmpty(until time.Time) {
	const every = 4 * time.Minute
	stock := radio.DefaultStock()
	for s.now.Before(until) {
		s.now = s.now.Add(min(every, until.Sub(s.now)))
		d := radio.Decision{TimeMS: s.now.UnixMilli(), Windows: stock, Reason: "stock: nobody is there"}
		s.history.Add(history.InstantOf(s.now), history.Poll{Decision: &d, Stock: stock, InForce: stock})
	}
}

// Advance lets a second pass.
func (s *School) Advance() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.channel.Run(time.Second)
	s.now = s.now.Add(time.Second)
	snapshot, _ := s.channel.Read()
	snapshot.Settings = s.pipeline.Recorded(snapshot, s.facts.Settings)
	step := s.pipeline.Decide(snapshot, s.facts.Settings)
	if !s.facts.Settings.DryRun && s.channel.Apply(step.Windows) == nil {
		step.After = step.Windows
	}
	s.channel.Probe(step.Probed())
	s.history.Add(history.InstantOf(s.now), history.PollOf(&step))
	s.history.Identify(s.identify)
	s.history.Pack(history.FullMember)
	s.status.Update(&step, &s.facts, s.history, s.now)
	s.standing = step.Standing
}

func (s *School) identify(macs []string) (identities []radio.Identity) {
	for _, mac := range macs {
		identities = append(identities, radio.Identity{MAC: mac, Name: s.names[mac]})
	}
	return identities
}

// Source returns what a daemon would serve that watched these rooms.
func Source(version string, rooms ...*School) report.Source {
	state := func() (status report.Status, radios []report.Radio) {
		status.Version = version
		for _, s := range rooms {
			s.mutex.Lock()
			status.Radios = append(status.Radios, s.status)
			radios = append(radios, report.Radio{Interface: s.status.Interface, Log: s.history.Log(), Tuning: new(!s.facts.Settings.DryRun), Trial: s.standing})
			s.mutex.Unlock()
		}
		return status, radios
	}
	return report.Source{
		Status: func() report.Status {
			status, radios := state()
			status.Complete(radios, report.Query{Now: time.Now().Unix()})
			return status
		},
		Report: func(q report.Query) report.Report {
			_, radios := state()
			return report.Ask(radios, q)
		},
	}
}
