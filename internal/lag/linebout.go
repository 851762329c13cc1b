package lag

import (
	"math"
	"slices"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// LongestDelay is the most seconds by which a fact is told after it began.
const LongestDelay = when.Hour

// A light device may be filling the line if its Mbit/s have doubled, and risen by leastRiseMbps.
const leastRiseMbps = 0.3

// A lineBout is a device's part in the line's lag.
type lineBout struct {
	// piece waits for the cause of any lag on the Wi-Fi at that time.
	piece *Run
	// counted is the time that has been counted as late on the Wi-Fi, and must not be counted again.
	counted float32
	// doubt is the latest stretch in which the line was slow, but no slower than it has ever been.
	doubt *Run
}

// lineDoubts hold such stretches. A line that was full when the pings began shows that only once it is not.
type lineDoubts struct {
	runs    []*Run
	route   uint32
	usualMS float64
}

// addLine takes the seconds of this poll that were late on the Wi-Fi.
func (j *Journal) addLine(d *device, r *Reading, m *moment, counted float32) {
	line, l := &m.line, &d.line
	l.counted = min(l.counted+counted, seldomEvery)
	seconds := float32(m.Poll.Seconds + line.earlierSeconds)
	shared := min(l.counted, seconds)
	l.counted -= shared
	if !line.late {
		const polls = 30
		d.usualMbps += (r.link.mbps - d.usualMbps) / polls
	}
	doubtful := line.meanMS > radio.LateMS && (line.usualMS == 0 || line.usualMS > radio.LateMS)
	if !r.needsLine() || (!line.late && !doubtful) {
		return
	}
	run := &Run{
		Span: when.Span{Start: m.Start - int64(math.Round(line.earlierSeconds)), End: m.End}, MAC: d.MAC, Cause: Line, weight: seconds,
		LateSeconds: seconds - shared, SharedSeconds: shared, StarvedSeconds: (seconds - shared) * oneIf(!r.InUse),
		Figures: Figures{TripMS: float32(line.meanMS), UsualMS: float32(line.usualMS), Pinged: line.pinged, Down: oneIf(line.down)},
	}
	if !line.down {
		run.Takers = m.takers(&m.lineTakers, takenOfLine)
	}
	if line.late {
		l.piece = l.piece.with(run)
		return
	}
	if l.doubt != nil && (l.doubt.Gap(run.Span) > calmSeconds || l.doubt.Seconds() >= Period) {
		j.line.runs, l.doubt = append(j.line.runs, l.doubt), nil
	}
	l.doubt = l.doubt.with(run)
}

// takenOfLine leaves out a device that sends no more than it did before, since another radio or a wire may fill the line.
func takenOfLine(d *device, r *Reading) float64 {
	if r.Heavy || d.mbps-d.usualMbps >= max(leastRiseMbps, d.usualMbps) {
		return d.mbps
	}
	return 0
}

// judgeLine drops the line's lag during a stall, since an AP that hangs holds up its own pings too.
func (j *Journal) judgeLine(d *device) {
	piece, b := d.line.piece, &d.bout
	if piece == nil || (b.held != nil && mostly(b.held.Figures.Stopped) && piece.Seconds() < Period) {
		return
	}
	if b.cause != Stall {
		j.extend(&d.runs[1], piece)
	}
	d.line.piece = nil
}

// reviewLine makes lag of the doubts that a shorter usual round trip shows to have been so.
func (j *Journal) reviewLine(line *lineReading) {
	const mostDoubts = 1000
	doubts := &j.line
	changed := line.usualMS < doubts.usualMS || line.route != doubts.route
	for _, d := range j.devices {
		if changed && d.line.doubt != nil && (line.route != doubts.route || isSlow(float64(d.line.doubt.Figures.TripMS), line.usualMS)) {
			doubts.runs, d.line.doubt = append(doubts.runs, d.line.doubt), nil
		}
	}
	doubts.runs = slices.DeleteFunc(doubts.runs[max(0, len(doubts.runs)-mostDoubts):], func(r *Run) bool {
		stale := line.route != doubts.route || j.now-r.Start > LongestDelay
		wasLag := changed && !stale && isSlow(float64(r.Figures.TripMS), line.usualMS)
		if wasLag {
			run := *r
			run.Figures.UsualMS = float32(line.usualMS)
			j.close(new(&run))
		}
		return stale || wasLag
	})
	doubts.route, doubts.usualMS = line.route, line.usualMS
}
