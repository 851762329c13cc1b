package history

import (
	"bufio"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// Versions 1 to 4 kept conclusions, in one file for each interface. Such a file is never
// changed, so that an earlier release still opens it. It is turned into records as it is read.

func releasedName(owner, name string) string {
	return fmt.Sprintf("history-%.8x", sha256.Sum256([]byte(owner+"\x00"+name)))
}

// A released history has the keys of version 4's first line, and what its other lines hold.
type released struct {
	Version   int           `json:"cwtune_history"`
	Interface string        `json:"interface"`
	Totals    Totals        `json:"totals"`
	Watch     []when.Span   `json:"watch"`
	BackOut   string        `json:"last_back_out"`
	Trial     embeddedTrial `json:"trial"`

	buckets []bucket
	lines   []releasedLine
}

type releasedLine struct {
	Bucket *bucket `json:"bucket"`
	Spell  *spell  `json:"spell"`
	Change *struct {
		Time int64 `json:"time"`
		Change
	} `json:"change"`
	Episode *episode `json:"episode"`
	Device  *account `json:"device"`
}

// A bucket has the sums of one step. There were up to three lengths of step, each of which held the same polls.
type bucket struct {
	Start       int64  `json:"start"`
	StepSeconds int64  `json:"step_s"`
	Sums        Totals `json:"sums"`
}

type spell struct {
	when.Span
	Sums Totals `json:"sums"`
}

type episode struct {
	when.Span
	Cause     lag.Cause `json:"cause"`
	Count     int       `json:"count"`
	LateTrips int       `json:"late_round_trips"`
	Devices   []struct {
		radio.Identity
		Span    when.Span `json:"span"`
		Seconds float32   `json:"late_s"`
	} `json:"devices"`
	Figures lag.KeyedFigures `json:"figures"`
}

// An account has a device's sums up to when it was last Seen, in two halves.
type account struct {
	MAC       string  `json:"mac"`
	Seen      int64   `json:"seen"`
	RateMbps  float32 `json:"rate_mbps"`
	SignalDBm int     `json:"signal_dbm"`
	Current   tally   `json:"current"`
	Earlier   *tally  `json:"earlier"`
}

type tally struct {
	Since        int64       `json:"since"`
	Bins         [31]float32 `json:"bins_s"`
	LateSeconds  float32     `json:"late_s"`
	Trips        float32     `json:"trips"`
	DownlinkOnly float32     `json:"downlink_only"`
	Dozed        float32     `json:"dozed"`
	Unanswered   float32     `json:"unanswered"`
	Used         float32     `json:"used_s"`
	Heavy        float32     `json:"heavy_s"`
	WithLine     float32     `json:"with_line_s"`
	Untimed      reason      `json:"untimed"`
}

// A reason is what version 3 kept of a device's lag.
type reason struct {
	Cause    lag.Cause `json:"cause"`
	Evidence string    `json:"evidence"`
}

func (s *segment) decodeReleased() (r *released, err error) {
	err = s.withBytes(0, func(file io.Reader) error {
		in := bufio.NewReader(io.LimitReader(file, mostUnpacked))
		if start, _ := in.Peek(len(binaryMagic)); string(start) == binaryMagic {
			r, err = decodeBinary(in)
		} else {
			r, err = decodeFourth(in)
		}
		return err
	})
	return r, err
}

// decodeFourth reads JSON Lines in gzip, whose checksum shows at the end whether the file was whole.
func decodeFourth(in io.Reader) (*released, error) {
	unpacked, err := gzip.NewReader(in)
	if err != nil {
		return nil, ErrDamaged
	}
	var r released
	lines := json.NewDecoder(io.LimitReader(unpacked, mostUnpacked))
	for err = lines.Decode(&r); err == nil; {
		var line releasedLine
		if err = lines.Decode(&line); line.Bucket != nil {
			r.buckets = append(r.buckets, *line.Bucket)
		} else {
			r.lines = append(r.lines, line)
		}
	}
	if !errors.Is(err, io.EOF) || r.Version != 4 {
		return nil, ErrDamaged
	}
	return &r, nil
}

func (s *segment) openReleased() error {
	r, err := s.decodeReleased()
	if err != nil {
		return err
	}
	var hull *when.Span
	r.records(func(each Record) { hull = joined(hull, each.Span) })
	s.header, s.released, s.trial = header{Interface: r.Interface, Lifetime: r.Totals}, true, r.Trial
	if hull != nil {
		s.Start, s.end = hull.Start, hull.End
	}
	return nil
}

func (s *segment) readReleased(take func(Record)) error {
	r, err := s.decodeReleased()
	if err == nil {
		r.records(take)
	}
	return err
}

func (r *released) records(take func(Record)) {
	hasSpells := slices.ContainsFunc(r.lines, func(l releasedLine) bool { return l.Spell != nil })
	r.totals(func(at when.Span, t *Totals) {
		take(Record{Fact: lag.Fact{Span: at}, Totals: t, Migrated: true, InASpell: hasSpells})
	})
	for _, stretch := range r.Watch { // polls may have been further apart than the shortest buckets
		take(Record{Fact: lag.Fact{Span: stretch}, Totals: &Totals{}, Migrated: true})
	}
	for _, line := range r.lines {
		switch {
		case line.Spell != nil:
			take(Record{Fact: lag.Fact{Span: line.Spell.Span}, Spell: &line.Spell.Sums})
		case line.Change != nil:
			change := line.Change.Change
			change.Stock, change.BackOut = strings.HasPrefix(change.Reason, "stock"), r.BackOut != "" && change.Reason == r.BackOut
			take(Record{Fact: lag.Fact{Span: when.At(line.Change.Time)}, Change: &change})
		case line.Episode != nil:
			line.Episode.records(take)
		case line.Device != nil:
			a := line.Device
			take(named(a.Seen, radio.Identity{MAC: a.MAC}))
			if a.Earlier != nil {
				take(a.record(a.Earlier, a.Current.Since))
			}
			take(a.record(&a.Current, a.Seen))
		}
	}
}

// totals gives each poll once: a bucket loses what the shorter ones within it hold, and the rest goes to the time that was watched.
func (r *released) totals(take func(when.Span, *Totals)) {
	var end int64
	for _, b := range r.buckets {
		if b.StepSeconds == shortestStep {
			end = max(end, b.Start+b.StepSeconds)
		}
	}
	slices.SortStableFunc(r.buckets, func(a, b bucket) int { return int(min(1, max(-1, a.Start-b.Start))) })
	for _, b := range r.buckets {
		whole, rest := when.Span{Start: b.Start, End: b.Start + b.StepSeconds}, b.Sums
		at := when.Span{Start: b.Start, End: min(end, whole.End)}
		for _, part := range r.buckets {
			if part.StepSeconds == shorterStep[b.StepSeconds] && part.Start >= whole.Start && part.Start < whole.End {
				rest.Add(&part.Sums, -1)
				at.End = min(at.End, max(part.Start, at.Start+int64(rest.Watched)))
			}
		}
		// Sums had seven digits, and a ring kept a bucket until another took its place.
		if rest.Watched < 0.5 || b.Start < end-when.Week-when.Hour || b.Start >= end {
			continue
		}
		for _, sum := range rest.sums() {
			*sum = max(0, *sum)
		}
		stretches := r.watchedWithin(at)
		var seconds int64
		for _, stretch := range stretches {
			seconds += max(1, stretch.Seconds())
		}
		for _, stretch := range stretches {
			var part Totals
			part.Add(&rest, float64(max(1, stretch.Seconds()))/float64(seconds))
			take(stretch, &part)
		}
	}
}

const shortestStep = 5

var shorterStep = map[int64]int64{when.Hour: 10 * when.Minute, 10 * when.Minute: shortestStep}

// watchedWithin returns the whole span where the watch is not known.
func (r *released) watchedWithin(span when.Span) (stretches []when.Span) {
	for _, stretch := range r.Watch {
		if stretch.Overlaps(span) {
			stretches = append(stretches, stretch.Within(span))
		}
	}
	if len(stretches) == 0 {
		return []when.Span{span}
	}
	return stretches
}

func named(at int64, id radio.Identity) Record {
	return Record{Fact: lag.Fact{Span: when.At(at), Presence: &lag.Presence{Event: lag.Named, Devices: []radio.Identity{id}}}}
}

func (e *episode) records(take func(Record)) {
	for i, d := range e.Devices {
		take(named(d.Span.Start, d.Identity))
		run := &lag.Run{MAC: d.MAC, Cause: e.Cause, LateSeconds: min(d.Seconds, float32(e.Seconds())), Figures: lag.Figures(e.Figures), Episode: &e.Span, Count: e.Count}
		if i == 0 {
			run.LateTrips = e.LateTrips
		}
		take(Record{Fact: lag.Fact{Span: d.Span, Run: run}})
	}
}

func (a *account) record(t *tally, end int64) Record {
	state := lag.Well
	switch {
	case 2*t.DownlinkOnly > t.Trips:
		state = lag.OneWay
	case t.Unanswered > t.Trips:
		state = lag.Unanswered
	case t.Trips < 1:
		state = lag.Unprobed
	}
	return Record{Fact: lag.Fact{Span: when.Span{Start: t.Since, End: end}, Use: &lag.Use{
		MAC: a.MAC, Trips: lag.Trips{Count: t.Trips, Bins: t.Bins}, Dozed: int(t.Dozed), HeavySeconds: int64(t.Heavy), LineSeconds: int64(t.WithLine),
		RateMbps: a.RateMbps, SignalDBm: a.SignalDBm,
		Untimed: &lag.Untimed{State: state, Seconds: t.Used, LateSeconds: t.LateSeconds, Cause: t.Untimed.Cause, Evidence: t.Untimed.Evidence},
	}}}
}
