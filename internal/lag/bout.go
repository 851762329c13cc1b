package lag

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

const (
	// A bout is over once the device has been well for calmSeconds.
	calmSeconds = 10
	// A long bout is judged in pieces of pieceSeconds, since its cause may change.
	pieceSeconds = 15
	// A piece is brief if it has late trips in briefShare of its time at most.
	briefShare = 1.0 / 3
	// A transfer has slowed if it carries under slowedShare of what it did while it was well.
	slowedShare = 0.8
)

// A bout is a stretch of one device's lag on the Wi-Fi.
type bout struct {
	open bool
	// lateAt is the end of its last late poll, and wellSince says that the device has been measured since.
	lateAt    int64
	wellSince bool
	// piece has yet to be judged. polls has a bit for each of the last 64 that is in it, and lightTrips counts for the metric.
	piece      *Run
	polls      uint64
	lightTrips int
	// held has the lost probes of a silence that is not understood yet, in heldPolls. outage says that all devices share it.
	held      *Run
	heldPolls uint64
	outage    bool

	// The earlier pieces' figures count for half as much with each piece, and so do the seconds that were measured, and of them troubled.
	earlier            Figures
	earlierWeight      float32
	measured, troubled float32
	// cause is the last piece's, and alone says that it was the device's own.
	cause Cause
	alone bool
}

// A moment is a poll with its time.
type moment struct {
	*Poll
	when.Span
	journal *Journal
	// Who took the air and the line is worked out when it is first needed.
	airTakers, lineTakers Takers
	// heavyTookMost says that the devices which take all that they can had most of our air.
	heavyTookMost bool
}

func (m *moment) takers(cached *Takers, amount func(*device, *Reading) float64) Takers {
	if *cached == nil {
		all := Takers{}
		for i := range m.Readings {
			r := &m.Readings[i]
			if taken := amount(m.journal.byMAC[r.MAC], r); taken > 0 {
				all[r.MAC] = float32(taken)
			}
		}
		*cached = all.withoutSlight()
	}
	return *cached
}

func heavyTookMost(readings []Reading) bool {
	var lead float64
	for i := range readings {
		lead += readings[i].link.airtime * float64(2*oneIf(readings[i].Heavy)-1)
	}
	return lead > 0
}

// takenOfAir leaves the light out where the heavy took most: among many uploads, a call takes as much air as any one of them.
func (m *moment) takenOfAir(d *device, r *Reading) float64 {
	if r.Heavy || !m.heavyTookMost {
		return d.airtime
	}
	return 0
}

// runOf returns one poll's run, in which so many of the trips were late.
func (j *Journal) runOf(d *device, r *Reading, m *moment, tripsMS []float64, late int) *Run {
	run := &Run{
		Span: m.Span, MAC: d.MAC, LateTrips: late, LateSeconds: float32(float64(late) * r.SecondsEach), Figures: figuresOf(r, &m.air),
		Takers: m.takers(&m.airTakers, m.takenOfAir),
	}
	// Sparing probes stand for the seconds since the last, too. Before the first that is late, only a few of those count.
	earliest := m.End - sparingEvery
	if d.bout.open && !d.bout.wellSince {
		earliest = min(earliest, d.bout.lateAt)
	}
	run.Start = min(m.Start, max(earliest, m.End-int64(math.Round(float64(run.LateSeconds)))))
	run.Trips.add(tripsMS, r.SecondsEach)
	run.weight = run.Trips.Seconds()
	for _, trip := range slices.Sorted(slices.Values(tripsMS))[len(tripsMS)-late:] {
		run.Figures.TripMS += float32(trip) / float32(late)
	}
	run.Figures.Rise = float32(max(0, m.air.busy-j.calmAir))
	run.Figures.Slowed = oneIf(r.Heavy && r.link.mbps < slowedShare*d.wellMbps && run.Figures.rivalAir() < muchAir)
	return run
}

// addTrips leaves each lost probe with its own poll's figures, since the air may have changed by the time that
// the silence ends. It returns the seconds that it found late.
func (j *Journal) addTrips(d *device, r *Reading, m *moment) (lateSeconds float32) {
	b := &d.bout
	switch {
	case r.lostEarlier > 0 && b.held != nil:
		lateSeconds = b.held.LateSeconds
		d.release()
	case !r.waiting:
		b.forget()
	}
	b.outage = r.outage && b.held != nil

	trips, late := r.TripsMS[:len(r.TripsMS)-r.lostEarlier], r.Late-r.lostEarlier
	var run *Run
	switch {
	case late > 0:
		run = j.runOf(d, r, m, trips, late)
	case len(trips) > 0:
		d.measured |= uint64(oneIf(!r.Heavy))
		b.measured += oneIf(b.open) * float32(float64(len(trips))*r.SecondsEach)
		b.wellSince = true
	case r.link.retryAirtime >= muchAir && r.silent:
		// Nothing reaches it, so there is no trip to be late.
		run = j.runOf(d, r, m, []float64{radio.LostMS}, 1)
		run.Trips, run.LateSeconds, run.weight = Trips{}, float32(m.Poll.Seconds), float32(m.Poll.Seconds)
	case r.waiting && r.lost > 0:
		lost := j.runOf(d, r, m, slices.Repeat([]float64{radio.LostMS}, r.lost), r.lost)
		lost.StarvedSeconds = lost.LateSeconds * oneIf(r.frozen())
		b.held, b.heldPolls = b.held.with(lost), b.heldPolls|1
	}
	if run != nil {
		d.late |= uint64(oneIf(!r.Heavy))
		b.add(run, 1)
		lateSeconds += run.LateSeconds
	}
	if r.Light() {
		b.lightTrips += r.Late
	}
	return lateSeconds
}

func (b *bout) add(run *Run, polls uint64) {
	b.open, b.lateAt, b.wellSince = true, run.End, false
	b.piece, b.polls = b.piece.with(run), b.polls|polls
	b.measured, b.troubled = b.measured+run.weight, b.troubled+run.weight
}

// release takes its silence for lag.
func (d *device) release() {
	b := &d.bout
	if !mostly(b.held.Figures.Heavy) {
		d.late |= b.heldPolls
	}
	b.add(b.held, b.heldPolls)
	b.forget()
}

func (b *bout) forget() { b.held, b.heldPolls, b.outage = nil, 0, false }

// advance judges what is ready, and ends what is over.
func (j *Journal) advance(d *device) {
	b := &d.bout
	calm := j.now - b.lateAt
	over := b.open && b.held == nil && ((b.wellSince && calm >= calmSeconds) || calm >= unmeasuredSeconds)
	if over || !b.open || (b.piece != nil && calm == 0 && b.piece.Seconds() >= pieceSeconds) {
		j.judge(d)
	}
	if over {
		*b = bout{}
		j.close(&d.runs[0])
	}
	if line := d.runs[1]; line != nil && d.line.piece == nil && j.now-line.End > calmSeconds {
		j.close(&d.runs[1])
	}
}

// judge gives the piece its cause.
func (j *Journal) judge(d *device) {
	if b := &d.bout; b.piece != nil {
		piece := *b.piece
		f := &piece.Figures
		f.Peers, f.LatePeers = j.peers(d)
		tripMS := f.TripMS
		f.Blend(&b.earlier, b.earlierWeight/max(1e-6, b.earlierWeight+piece.weight))
		oneLoss := piece.LateTrips == 1 && tripMS == radio.LostMS // which is no absence
		f.TripMS, f.Brief = tripMS, oneIf(b.troubled <= briefShare*b.measured && !oneLoss)
		piece.Cause = f.cause()
		j.extend(&d.runs[0], &piece)
		j.LateTrips[slices.Index(Causes[:], piece.Cause)] += float64(b.lightTrips)

		b.piece, b.polls, b.lightTrips, b.cause, b.alone = nil, 0, 0, piece.Cause, f.alone() && !piece.Shared()
		b.earlier, b.earlierWeight, b.measured, b.troubled = *f, (b.earlierWeight+piece.weight)/2, b.measured/2, b.troubled/2
	}
	j.judgeLine(d)
}

// peers returns how many other light devices were measured around each late poll of a piece, on average, and how many of
// them lagged. One that is known to lag for a cause of its own says nothing of the others.
func (j *Journal) peers(d *device) (peers, latePeers float32) {
	around := func(polls uint64) int { return bits.OnesCount64(d.bout.polls & (polls | polls<<1 | polls>>1)) }
	var measured, late int
	for _, peer := range j.devices {
		latePolls := peer.late
		if held := peer.bout.held; held != nil && mostly(held.Figures.Stopped) && !mostly(held.Figures.Heavy) {
			latePolls |= peer.bout.heldPolls
		}
		if peer != d && !peer.bout.alone && peer.measured|latePolls != 0 {
			measured, late = measured+around(peer.measured|latePolls), late+around(latePolls)
		}
	}
	polls := float32(max(1, bits.OnesCount64(d.bout.polls)))
	return float32(measured) / polls, float32(late) / polls
}
