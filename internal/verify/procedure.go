package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// An accessPoint is a radio that can be read, changed and pinged from.
type accessPoint interface {
	Read() (*radio.Snapshot, error)
	Tune(radio.Windows) error
	Restore() error
	// Ping returns a channel that is closed when the answer comes. It is nil if nothing was sent.
	Ping(mac string) <-chan struct{}
	ProbeProblem() error
}

const (
	// Each round is a block at stock, and then one under the large window.
	rounds = 3
	// The prober tries up to three pairs of addresses for most stations, and each takes over a second to fail.
	discoveryTime = 5 * time.Second
	// A change reaches the stations with the next beacon, and the longest usual interval is 1024 ms.
	// Meanwhile each is pinged every keepAwake, so that it does not doze through that beacon.
	settleTime, keepAwake = 1100 * time.Millisecond, 80 * time.Millisecond

	// In a block, a station gets up to mostChains chains within visitTime. So 30 stations take under a minute.
	mostChains, chainLength = 6, 4
	visitTime               = 220 * time.Millisecond
	// A visit ends once mostMisses chains have not even begun, as with a station that dozes between two pings.
	mostMisses = 2
	// A dozing station answers after the next DTIM beacon, which is 205 ms away at most on OpenWrt, and 307 ms on many other APs.
	wakeTime = 400 * time.Millisecond
	// A ping counts as unanswered after patienceSpans of the longest backoff.
	patienceSpans = 3
)

var errInterrupted = errors.New("the check was interrupted")

// A procedure pings one radio's stations under each window in turn.
type procedure struct {
	ap       accessPoint
	progress func(string)

	first, last *radio.Snapshot
	// span is the longest backoff under the large window.
	span     time.Duration
	stations []*station
}

// A station is the record of one station's pings.
type station struct {
	mac string
	// pings are all that were sent, and stock and large have a visit for each round.
	pings        []<-chan struct{}
	stock, large []visit
}

// A visit is one station's pings in one block.
type visit struct {
	// A chain begins with a spaced ping, which leaves after any backoff has run out, and so
	// shows how quick the channel is. Each chained one leaves as soon as the last answer came.
	spaced, chained []time.Duration
}

func isAnswered(ping <-chan struct{}) bool {
	select {
	case <-ping:
		return true
	default:
		return false
	}
}

func (s *station) answers() (count int) {
	for _, ping := range s.pings {
		if isAnswered(ping) {
			count++
		}
	}
	return count
}

func (p *procedure) run(ctx context.Context) (err error) {
	if p.first, err = p.ap.Read(); err != nil {
		return err
	}
	const shortSlotUS = 9
	p.span = time.Duration(int(largeCW+1)*cmp.Or(p.first.SlotUS, shortSlotUS)) * time.Microsecond
	for _, s := range p.first.Stations {
		p.stations = append(p.stations, &station{mac: s.MAC})
	}
	if len(p.stations) == 0 {
		return nil
	}

	p.progress(fmt.Sprintf("looking for answers from %d devices", len(p.stations)))
	answering := p.discover(ctx)
	if len(answering) == 0 {
		return cmp.Or(p.ap.ProbeProblem(), interruption(ctx))
	}
	for round := range rounds {
		if err := p.runRound(ctx, round, answering); err != nil {
			return err
		}
	}
	if err := p.ap.Restore(); err != nil {
		return err
	}
	pause(ctx, settleTime) // some drivers update their counters once a second
	p.last, err = p.ap.Read()
	return err
}

func interruption(ctx context.Context) error {
	if ctx.Err() != nil {
		return errInterrupted
	}
	return nil
}

func pause(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}

// discover returns the stations that answer.
func (p *procedure) discover(ctx context.Context) []*station {
	answers := func(s *station) bool { return s.answers() > 0 }
	silent := slices.Clone(p.stations)
	for began := time.Now(); len(silent) > 0 && time.Since(began) < discoveryTime && ctx.Err() == nil; {
		p.pingEach(silent)
		pause(ctx, keepAwake)
		silent = slices.DeleteFunc(silent, answers)
	}
	return slices.DeleteFunc(slices.Clone(p.stations), func(s *station) bool { return !answers(s) })
}

func (p *procedure) ping(s *station) <-chan struct{} {
	ping := p.ap.Ping(s.mac)
	s.pings = append(s.pings, ping)
	return ping
}

func (p *procedure) pingEach(stations []*station) {
	for _, s := range stations {
		p.ping(s)
	}
}

func (p *procedure) runRound(ctx context.Context, round int, stations []*station) error {
	p.progress(fmt.Sprintf("round %d of %d, at stock", round+1, rounds))
	if err := p.ap.Restore(); err != nil {
		return err
	}
	p.settle(ctx, stations)
	for i, s := range stations {
		s.stock = append(s.stock, p.visit(ctx, s, stations[i+1:]))
	}
	if ctx.Err() != nil {
		return errInterrupted
	}

	p.progress(fmt.Sprintf("round %d of %d, under CWmin %d", round+1, rounds, largeCW))
	large := *p.first.Stock
	large.Clients.Min, large.Clients.Max = largeCW, max(large.Clients.Max, largeCW)
	if err := p.ap.Tune(large); err != nil {
		return err
	}
	p.settle(ctx, stations)
	for i, s := range stations {
		s.large = append(s.large, p.visit(ctx, s, stations[i+1:]))
	}
	return interruption(ctx)
}

func (p *procedure) settle(ctx context.Context, stations []*station) {
	for began := time.Now(); time.Since(began) < settleTime && ctx.Err() == nil; {
		p.pingEach(stations)
		pause(ctx, keepAwake)
	}
}

// visit also pings the next of the stations that wait, so that most of that one's waking takes no time.
func (p *procedure) visit(ctx context.Context, s *station, waiting []*station) (v visit) {
	began := time.Now()
	for misses := 0; len(v.spaced) < mostChains && misses < mostMisses && time.Since(began) < visitTime-patienceSpans*p.span && ctx.Err() == nil; {
		p.pingEach(waiting[:min(1, len(waiting))])
		time.Sleep(p.span)
		if trips := p.chain(s); len(trips) > 0 {
			v.spaced, v.chained = append(v.spaced, trips[0]), append(v.chained, trips[1:]...)
			continue
		}
		misses++
		if misses == 1 && len(v.spaced) == 0 {
			s.awaitWaking()
			began = time.Now()
		}
	}
	return v
}

// awaitWaking waits for the answer to the last ping, which wakes a station that dozed off while it waited its turn.
func (s *station) awaitWaking() {
	select {
	case <-s.pings[len(s.pings)-1]:
	case <-time.After(wakeTime):
	}
}

// chain ends at the first ping that goes unanswered. It times from one answer to the next,
// since the station's backoff also runs while this process is slow to send.
func (p *procedure) chain(s *station) (trips []time.Duration) {
	last := time.Now()
	for range 1 + chainLength {
		select {
		case <-p.ping(s):
		case <-time.After(patienceSpans * p.span):
			return trips
		}
		now := time.Now()
		trips, last = append(trips, now.Sub(last)), now
	}
	return trips
}

func (p *procedure) result() Radio {
	r := Radio{Stations: []Station{}}
	answers := map[string]int{}
	for _, s := range p.stations {
		r.Stations = append(r.Stations, judge(s, p.span))
		answers[s.mac] = s.answers()
	}
	if p.last != nil {
		r.Counters = judgeCounters(p.first, p.last, answers)
	}
	return r
}
