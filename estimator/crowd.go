package estimator

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// A crowdModel holds what the counters only imply of a crowd with light traffic in it.
// The accessModel will not do for that, since it takes every access to be alike.
type crowdModel struct {
	collisionCost belief
	// The AP's backlogs are means over queuePolls, since each reading is of one moment.
	lightBacklog, heavyBacklog, inFlight, queuePolls float64
	// foreign is the most foreign airtime of late: a neighbour wins the air in streaks.
	foreign float64
	// solved is the model at solvedFor, with solvedUploads. It serves for solvedPolls more.
	solved        csma.Forecast
	solvedFor     radio.Windows
	solvedUploads float64
	solvedPolls   int
}

// drainWithin is how soon the AP should be rid of its backlog towards light stations.
const drainWithin = 2 * time.Second

// From busyNeighbour of the air, foreign traffic is taken to be heavy, and so to take
// whatever we give up. Below it, a try finds out at little cost.
// A streak lasts a few polls, which foreignKept bridges.
const busyNeighbour, foreignKept = 0.3, 0.95

// fit completes e.Crowd. It follows the accessModel's fit.
func (m *crowdModel) fit(e *Estimate, l *load, atStock bool) {
	sums, c := &l.sums, &e.Crowd
	count := func(n float64) float64 { return min(n, csma.MaxNodes) }
	*c = csma.Crowd{
		Link: e.Link, CollisionCost: min(mostCollisionCost, e.Timing.Failure/e.Timing.Success), APs: float64(1 + e.Site.Partners),
		Uploads: count(sums.Uploads), Downloads: count(sums.Downloads), Acknowledged: min(1, sums.Answered/max(1e-9, sums.Uploads+sums.Downloads)),
	}
	if !e.Saturated && atStock {
		c.Uploads, c.Downloads = 0, 0 // nobody has a queue
	}
	if e.Streams = sums.Streams; sums.Callers == 0 || sums.CallUp == 0 || sums.CallDown == 0 {
		*m = crowdModel{collisionCost: belief{c.CollisionCost, 1}}
		return
	}
	// A full queue drops what it cannot hold, so a backlog hides demand as well as adding to it.
	need := sums.CallDown + min(sums.CallBacklog/drainWithin.Seconds(), sums.CallDown/3)
	c.Paced = csma.Paced{
		Stations: count(sums.Callers), Up: min(1e5, sums.CallUp/sums.Callers), Down: min(1e5, need/sums.Callers),
		Bytes: min(largestFrame, sums.CallBytes/(sums.CallUp+sums.CallDown)+fcsBytes),
	}
	e.CallLag = time.Duration(1e9 * min(10, sums.CallBacklog/sums.CallDown))
	c.Link = heavyLink(e.Link, sums)

	if m.collisionCost.variance == 0 || (atStock && !e.Saturated) {
		m.collisionCost = newAccessModel().collisionCost
	}
	c.CollisionCost = m.collisionCost.mean
	// Solving is dear. Collisions show at stock alone, and the queues matter only beside downloads.
	collides, queues := atStock && e.Saturated && e.BusyAirtime != nil, c.Downloads > 0 && max(sums.BulkBacklog, m.heavyBacklog) > 1
	if !collides {
		e.ForeignAirtime = 0
	}
	if collides || queues {
		now := m.solve(e)
		if m.weighBacklogs(c, sums, now); collides {
			m.priceCollisions(e, l, now)
		}
	}
	if m.foreign = max(e.ForeignAirtime, foreignKept*m.foreign); m.foreign >= busyNeighbour {
		c.Strangers = clamp(m.foreign/(1.01-m.foreign)*e.Contenders, 1, 20)
	}
}

// solve lets a solution serve for as long as the habits that it rests on look back.
func (m *crowdModel) solve(e *Estimate) csma.Forecast {
	if m.solvedPolls--; m.solvedPolls <= 0 || m.solvedFor != e.InForce || math.Abs(e.Crowd.Uploads-m.solvedUploads) > 1+m.solvedUploads/4 {
		m.solved, m.solvedFor, m.solvedUploads, m.solvedPolls = e.forecast(e.InForce), e.InForce, e.Crowd.Uploads, habitPolls
	}
	return m.solved
}

// heavyLink returns the link of a heavy transfer, which fills its aggregates. It has
// A-MSDUs if even the mean access, which light ones pull down, is beyond a plain one's half.
func heavyLink(mean csma.Link, sums *radio.Load) csma.Link {
	link := mean
	if link.FrameBytes = usualFrame + fcsBytes; sums.BulkPackets > 0 {
		link.FrameBytes = clamp(sums.BulkBytes/sums.BulkPackets+fcsBytes, replyBytes, largestFrame)
	}
	link.Frames = clamp(2*mean.Frames*mean.FrameBytes/link.FrameBytes, link.MaxFrames(), mostFramesOf(link))
	return link
}

// priceCollisions divides the busy time that is not ours between our collisions and strangers.
func (m *crowdModel) priceCollisions(e *Estimate, l *load, now csma.Forecast) {
	_, airtime := mustTime(e.Link)
	overhead := (airtime.Data + airtime.Acknowledgement).Seconds() - e.Link.Frames*e.Link.FrameBytes*8e-6/e.Link.RateMbps
	wasted, expected := *e.BusyAirtime-l.payloadTime-now.Accesses*overhead, max(1e-6, now.Wasted)
	e.ForeignAirtime = min(e.ForeignAirtime, max(0, wasted-mostCollisionCost*expected))
	m.collisionCost.observe(clamp(wasted/expected, 0, mostCollisionCost), 3*busyError/expected, costDrift)
	e.Crowd.CollisionCost = m.collisionCost.mean
}

// weighBacklogs learns whether light traffic waits behind the downloads in the AP's queue.
func (m *crowdModel) weighBacklogs(c *csma.Crowd, sums *radio.Load, now csma.Forecast) {
	if c.Downloads == 0 {
		return
	}
	const mostPolls = 8
	packets := sums.BulkPackets * sums.Downloads / (sums.Uploads + sums.Downloads)
	m.queuePolls = min(m.queuePolls+1, mostPolls)
	m.lightBacklog += (sums.CallBacklog - m.lightBacklog) / m.queuePolls
	m.heavyBacklog += (sums.BulkBacklog - m.heavyBacklog) / m.queuePolls
	m.inFlight += (sums.BulkBacklog + c.Acknowledged*packets*now.Up.AccessDelay.Seconds() - m.inFlight) / m.queuePolls
	if packets > 0 && m.heavyBacklog > 1 {
		c.Coupling, c.InFlight = min(1, (m.lightBacklog/sums.CallDown)/(m.heavyBacklog/packets)), min(1e6, m.inFlight)
	}
}

func access(w radio.Window) csma.Access {
	return csma.Access{Contender: contender(w), TXOP: time.Duration(w.TXOPLimit) * time.Microsecond}
}

func (e *Estimate) forecast(w radio.Windows) csma.Forecast {
	f, err := e.Crowd.Forecast(access(w.Clients), access(w.AP))
	if err != nil {
		// Only an illegal window gets here. It delivers nothing, so it is never chosen.
		return csma.Forecast{Late: 1, Idle: 1}
	}
	return f
}

// Forecast returns the goodput and the delay that the model expects under w of
// this crowd, with its light traffic. Without any, the delay is what a call would meet.
func (e *Estimate) Forecast(w radio.Windows) (Goodput, radio.Delay) {
	f := e.forecast(w)
	side := func(s csma.Service) radio.Service {
		return radio.Service{AccessMS: 1000 * s.AccessDelay.Seconds(), PacketsPerSecond: s.PacketsPerSecond, MeanMS: 1000 * s.Delay.Seconds()}
	}
	payload := 1 - (fcsBytes+headerBytes)/max(e.Crowd.Link.FrameBytes, replyBytes)
	return Goodput{Up: max(leastMbps, payload*f.UpMbps), Down: max(leastMbps, payload*f.DownMbps)},
		radio.Delay{Up: side(f.Up), Down: side(f.Down), Late: f.Late}
}
