package report

import (
	"iter"
	"slices"
	"sort"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

const (
	// Two APs' clocks, and their polls, may be apart by clockSlack seconds.
	clockSlack = 10
	// A device that joins another radio within longestMove of leaving one has moved.
	longestMove = 2 * when.Minute
)

// A directory knows where each device was on every radio, and by what names.
type directory struct {
	radios  []Radio
	devices []*station
	byMAC   map[string]*station
}

// A station is a device in a directory. Its names and its stays are in order of time.
type station struct {
	mac   string
	names []naming
	stays []stay
	// chosen says that the question is about it.
	chosen bool
}

type naming struct {
	from int64
	radio.Identity
}

// A stay is a time on one radio. The device was seen to have joined and left, unless the watch began or ended there.
type stay struct {
	when.Span
	radio        *Radio
	joined, left bool
}

func (d *directory) station(mac string) *station {
	if d.byMAC[mac] == nil {
		d.byMAC[mac] = &station{mac: mac}
		d.devices = append(d.devices, d.byMAC[mac])
	}
	return d.byMAC[mac]
}

// readDirectory reads the whole of each log if a device is asked for, since it may have left long before the span.
func readDirectory(radios []Radio, q *Query) *directory {
	d, span := &directory{radios: radios, byMAC: map[string]*station{}}, q.Widened(longestOutage)
	if len(q.Devices) > 0 {
		span = when.Always
	}
	for i := range radios {
		open := map[*station]stay{}
		radios[i].Log.Read(span, history.Presences, func(r *history.Record) { d.take(&radios[i], r, open) }) // the view meets any fault too
	}
	var nameless []string
	for _, s := range d.devices {
		s.putInOrder()
		if last := len(s.stays) - 1; s.identity(when.Always.End).Name == "" && (last < 0 || !s.stays[last].left) {
			nameless = append(nameless, s.mac)
		}
	}
	if q.LookUp != nil {
		for _, id := range q.LookUp(nameless) {
			d.byMAC[id.MAC].name(when.Always.End, id)
		}
	}
	return d
}

func (d *directory) take(on *Radio, r *history.Record, open map[*station]stay) {
	end := func(s *station, left bool) {
		if last, ok := open[s]; ok {
			last.End, last.left = max(last.Start, r.Start), left
			s.stays = append(s.stays, last)
			delete(open, s)
		}
	}
	event := r.Presence.Event
	if event == lag.Roll {
		for s := range open {
			end(s, false)
		}
	}
	for _, id := range r.Presence.Devices {
		s := d.station(id.MAC)
		s.name(r.Start, id)
		switch event {
		case lag.Left:
			end(s, true)
		case lag.Roll, lag.Joined:
			open[s] = stay{Span: r.Span, radio: on, joined: event == lag.Joined}
			// A roll goes on with the stay that it has just ended.
			if last := len(s.stays) - 1; event == lag.Roll && last >= 0 && s.stays[last].radio == on && !s.stays[last].left && s.stays[last].Gap(r.Span) <= 1 {
				open[s], s.stays = s.stays[last], s.stays[:last]
			}
		case lag.Named:
		}
	}
}

func (s *station) name(from int64, id radio.Identity) {
	if last := s.identity(when.Always.End); id.Or(last) != last {
		s.names = append(s.names, naming{from, id.Or(last)})
	}
}

// putInOrder ends a stay where the next begins, since a radio goes on listing a device that has roamed.
func (s *station) putInOrder() {
	sort.SliceStable(s.names, func(i, j int) bool { return s.names[i].from < s.names[j].from })
	sort.SliceStable(s.stays, func(i, j int) bool { return s.stays[i].Start < s.stays[j].Start })
	for i := 1; i < len(s.stays); i++ {
		if before, next := &s.stays[i-1], s.stays[i]; next.joined && next.Start < before.End {
			before.End, before.left = next.Start, true
		}
	}
}

// identity returns the one that it had at a time, and fills in what was not known yet from later ones.
func (s *station) identity(at int64) radio.Identity {
	id := radio.Identity{MAC: s.mac}
	for _, n := range s.names {
		if n.from <= at {
			id = n.Or(id)
		} else {
			id = id.Or(n.Identity)
		}
	}
	return id
}

// choose marks the devices that the question is about. Each part that was typed must find one.
func (d *directory) choose(q *Query) *NoMatchError {
	identities := func(s *station) []radio.Identity {
		if q.Anonymous {
			return []radio.Identity{hidden(radio.Identity{MAC: s.mac})}
		}
		all := []radio.Identity{s.identity(when.Always.End)}
		for _, n := range s.names {
			all = append(all, n.Identity)
		}
		return all
	}
	for _, typed := range q.Devices {
		var found, named []*station
		var latest []radio.Identity
		for _, s := range d.devices {
			known := identities(s)
			if latest = append(latest, known[0]); slices.ContainsFunc(known, func(id radio.Identity) bool { return matches(id, typed) }) {
				found = append(found, s)
			}
			if slices.ContainsFunc(known, func(id radio.Identity) bool { return isWholeName(id, typed) }) {
				named = append(named, s)
			}
		}
		if len(named) > 0 {
			found = named // laptop-1 must not find laptop-12 too
		}
		if len(found) == 0 {
			return &NoMatchError{typed, nearest(latest, typed)}
		}
		for _, s := range found {
			s.chosen = true
		}
	}
	return nil
}

// unmasked returns a MAC address that is shown so to those who may not see it. They cannot test a whole one.
func (d *directory) unmasked(masked string) string {
	if i := slices.IndexFunc(d.devices, func(s *station) bool { return maskMAC(s.mac) == masked }); i >= 0 {
		return d.devices[i].mac
	}
	return ""
}

// presence yields the times for which it was on a radio, within the stretches that were watched.
func (s *station) presence(on *Radio, watch []when.Span) iter.Seq[when.Span] {
	return func(yield func(when.Span) bool) {
		for _, each := range s.stays {
			for _, watched := range watch {
				if each.radio == on && each.Shared(watched) > 0 && !yield(each.Within(watched)) {
					return
				}
			}
		}
	}
}

func (s *station) presentSeconds(on *Radio, watch []when.Span) (seconds int64) {
	for span := range s.presence(on, watch) {
		seconds += span.Seconds()
	}
	return seconds
}

// wentElsewhere reports whether it joined another radio while it was away from this one.
func (s *station) wentElsewhere(from *Radio, away when.Span) bool {
	return slices.ContainsFunc(s.stays, func(each stay) bool {
		return each.radio != from && each.Start >= away.Start-clockSlack && each.Start <= away.End && each.End > away.Start
	})
}

// movedTo returns the stay to which it went straight from its ith, or nil.
func (s *station) movedTo(i int) *stay {
	if i >= 0 && i+1 < len(s.stays) {
		if from, to := &s.stays[i], &s.stays[i+1]; from.left && to.joined && to.radio != from.radio && to.Start-from.End <= longestMove {
			return to
		}
	}
	return nil
}

// A Move is a device's going From one radio To another. One of them is empty if it only joined or left.
type Move struct {
	Time int64 `json:"time"`
	radio.Identity
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
}

// moves are in order of time. Those who only joined or left are given only if they were asked for.
func (d *directory) moves(q *Query) (moves []Move) {
	for _, s := range d.devices {
		add := func(at int64, from, to string) {
			if (s.chosen || (len(q.Devices) == 0 && from != "" && to != "")) && q.Overlaps(when.At(at)) {
				moves = append(moves, Move{at, s.identity(at), from, to})
			}
		}
		for i, each := range s.stays {
			if each.joined && s.movedTo(i-1) == nil {
				add(each.Start, "", each.radio.label())
			}
			if to := s.movedTo(i); to != nil {
				add(to.Start, each.radio.label(), to.radio.label())
			} else if each.left {
				add(each.End, each.radio.label(), "")
			}
		}
	}
	sort.SliceStable(moves, func(i, j int) bool { return moves[i].Time < moves[j].Time })
	return moves
}
