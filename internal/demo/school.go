package demo

import (
	"strings"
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
	line  line

	scene       scene
	secondsLeft int
}

// School returns the room after a round of its scenes.
func (d Demo) School(dryRun bool) *School {
	s := d.newSchool(dryRun, time.Now().Add(-round()))
	s.playFor(round())
	return s
}

// SchoolWithAPast returns it after three short periods on each of five days, and a quarter of an hour of rounds up to now.
// The first period is one long lesson, in which a tuned room has its trial.
func (d Demo) SchoolWithAPast(dryRun bool, now time.Time) *School {
	const days, trialSeconds, periodSeconds, lastRounds = 5, 150, 70, 15 * time.Minute
	s := d.newSchool(dryRun, now.AddDate(0, 0, -days-1))
	period := lessonAmongBackups
	for day := -days; day < 0; day++ {
		for _, hour := range []int{9, 11, 14} {
			s.standEmpty(time.Date(now.Year(), now.Month(), now.Day()+day, hour, 10, 0, 0, now.Location()))
			s.scene, s.secondsLeft = period%sceneCount, periodSeconds
			if period++; s.standing.Outcome == nil && s.scene == lessonAmongBackups {
				s.secondsLeft = trialSeconds
			}
			s.playFor(time.Duration(s.secondsLeft) * time.Second)
		}
	}
	s.standEmpty(now.Add(-lastRounds))
	s.playFor(lastRounds)
	return s
}

func (d Demo) newSchool(dryRun bool, start time.Time) *School {
	settings, name := *d.Config.Shared(), map[bool]string{true: "at-stock", false: "with-cwtune"}[dryRun]
	settings.DryRun, settings.Trial = dryRun, true
	s := &School{
		names: map[string]string{}, now: start, secondsLeft: sceneSeconds[0],
		facts:   control.Facts{Radio: config.Named(name), Settings: settings},
		history: history.New(),
	}
	groups, names := roster(&s.scene)
	s.channel = sim.New(sim.Config{Seed: d.Seed, Groups: groups})
	s.pipeline.Trial, s.pipeline.Clock = &trial.Trial{}, func() when.Instant { return when.Instant{Unix: s.now.Unix()} }
	s.facts.Radio.Driver, s.facts.Radio.FreqMHz = nl80211.DriverNamed("built-in simulator"), 5180
	snapshot, _ := s.channel.Read() // a simulator never fails
	for i, station := range snapshot.Stations {
		s.names[station.MAC] = names[i]
	}
	return s
}

func round() (length time.Duration) {
	for _, seconds := range sceneSeconds {
		length += time.Duration(seconds) * time.Second
	}
	return length
}

func (s *School) playFor(length time.Duration) {
	for range length / time.Second {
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
	if s.secondsLeft == 0 {
		s.scene = (s.scene + 1) % sceneCount
		s.secondsLeft = sceneSeconds[s.scene]
	}
	s.channel.Run(time.Second)
	s.now, s.secondsLeft = s.now.Add(time.Second), s.secondsLeft-1
	snapshot, _ := s.channel.Read()
	snapshot.Line = s.line.carry(s.receivedForTheLine(snapshot))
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

// receivedForTheLine leaves out the backups, which go to the school's own server.
func (s *School) receivedForTheLine(snapshot *radio.Snapshot) (bytes uint64) {
	for _, station := range snapshot.Stations {
		if !strings.HasPrefix(s.names[station.MAC], "backup") {
			bytes += *station.RxBytes
		}
	}
	return bytes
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
			radios = append(radios, report.Radio{Interface: s.status.Interface, Log: s.history.Log(), Tuning: !s.facts.Settings.DryRun, Trial: s.standing})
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
