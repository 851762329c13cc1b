package estimator

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// A crowdModel holds what the counters only imply of a crowd with calls in it.
// The accessModel will not do for that, since it takes every access to be alike.
type crowdModel struct {
	// logFrames is the log of the frames in a bulk PPDU.
	logFrames, collisionCost belief
	// The AP's backlogs are smoothed, since each reading is of one moment.
	callBacklog, bulkBacklog float64
}

// newCrowdModel starts from the worst for calls: full aggregates that collide whole.
func newCrowdModel() crowdModel {
	return crowdModel{logFrames: belief{math.Log(64), 0.25}, collisionCost: belief{1.2, 1}}
}

// drainWithin is how soon the AP should be rid of its backlog towards calls.
const drainWithin = 2 * time.Second

// strangerAirtime is the foreign airtime from which calls are taken to have a neighbour.
const strangerAirtime = 0.15

// fit completes e.Crowd. It follows the accessModel's fit.
func (m *crowdModel) fit(e *Estimate, l *load) {
	sums, c := &l.sums, &e.Crowd
	count := func(n float64) float64 { return min(n, csma.MaxNodes) }
	*c = csma.Crowd{
		Link: e.Link, CollisionCost: min(mostCollisionCost, e.Timing.Failure/e.Timing.Success), APs: float64(1 + e.Site.Partners),
		Uploads: count(sums.Uploads), Downloads: count(sums.Downloads), Acknowledged: min(1, sums.Answered/max(1e-9, sums.Uploads+sums.Downloads)),
	}
	if sums.Callers < 0.5 || sums.CallUp == 0 || sums.CallDown == 0 {
		if *m = newCrowdModel(); !e.Saturated {
			c.Uploads, c.Downloads = 0, 0 // nobody has a queue
		}
		return
	}
	// A full queue drops what it cannot hold, so a backlog hides demand as well as adding to it.
	need := sums.CallDown + min(sums.CallBacklog/drainWithin.Seconds(), sums.CallDown/3)
	c.Paced = csma.Paced{
		Stations: count(sums.Callers), Up: min(1e5, sums.CallUp/sums.Callers), Down: min(1e5, need/sums.Callers),
		Bytes: min(largestFrame, sums.CallBytes/(sums.CallUp+sums.CallDown)+fcsBytes),
	}
	// Our own calls come first: a partner's word must not hide their lag.
	lagging := sums
	if own := e.Site.Load; own != nil && own.CallUp > 0 && own.CallDown > 0 {
		lagging = own
	}
	e.CallLag = time.Duration(1e9 * min(10, lagging.CallBacklog/lagging.CallDown+lagging.CallJitter/lagging.CallUp*e.Interval.Seconds()))
	c.Link.FrameBytes = usualFrame + fcsBytes
	if sums.BulkPackets > 0 {
		c.Link.FrameBytes = clamp(sums.BulkBytes/sums.BulkPackets+fcsBytes, replyBytes, largestFrame)
	}
	most := c.Link.MaxFrames()
	adopt := func() {
		m.logFrames.mean = min(m.logFrames.mean, math.Log(most))
		c.Link.Frames, c.CollisionCost = clamp(math.Exp(m.logFrames.mean), min(2, most), most), m.collisionCost.mean
	}
	adopt()
	now := e.forecast(e.InForce)
	m.weighBacklogs(c, sums, now)
	if e.BusyAirtime != nil && e.Saturated {
		m.observe(e, l, now)
		adopt()
	}
	if e.ForeignAirtime >= strangerAirtime {
		c.Strangers = clamp(e.ForeignAirtime/(1.01-e.ForeignAirtime)*c.Uploads, 1, 20)
	}
	// Calls that the model has drowning, and that do not lag, show that the uploads
	// have no queue here: something else paces them, such as a slow WAN.
	const drowning, noLag = 2 * csma.Deadline, 10 * time.Millisecond
	if e.CallLag < noLag && e.Site.Partners == 0 {
		if now = e.forecast(e.InForce); max(now.Up.Delay, now.Down.Delay) > drowning {
			c.Uploads = 0
		}
	}
}

// observe prices collisions from the busy time that is not ours, and counts the
// bulk accesses from the idle time.
func (m *crowdModel) observe(e *Estimate, l *load, now csma.Forecast) {
	_, airtime := mustTime(e.Link)
	overhead := (airtime.Data + airtime.Acknowledgement).Seconds() - e.Link.Frames*e.Link.FrameBytes*8e-6/e.Link.RateMbps
	wasted, expected := *e.BusyAirtime-l.payloadTime-now.Accesses*overhead, max(1e-6, now.Wasted)
	e.ForeignAirtime = min(e.ForeignAirtime, max(0, wasted-mostCollisionCost*expected))
	m.collisionCost.observe(clamp(wasted/expected, 0, mostCollisionCost), 3*busyError/expected, costDrift)

	// Under a TXOP limit the frames show only the limit.
	if idle := 1 - *e.BusyAirtime; e.InForce.Clients.TXOPLimit == 0 && now.BulkAccesses > 0 && l.sums.BulkPackets > 0 {
		accesses := now.BulkAccesses * idle / now.Idle
		// The model leaves out the idle time of retries and control frames, which is
		// much of what there is on a full channel.
		// TCP that waits for the AP sends less at a time than it will once the AP gets through.
		const unmodelledIdle = 0.03
		doubt := math.Hypot(idleError, unmodelledIdle/idle) * (1 + e.Crowd.Acknowledged)
		m.logFrames.observe(math.Log(max(1, l.sums.BulkPackets/accesses)), doubt, framesDrift/3)
	}
}

// weighBacklogs learns whether calls wait behind the downloads in the AP's queue.
func (m *crowdModel) weighBacklogs(c *csma.Crowd, sums *radio.Load, now csma.Forecast) {
	const keep = 0.87
	if m.bulkBacklog == 0 {
		m.callBacklog, m.bulkBacklog = sums.CallBacklog, sums.BulkBacklog
	}
	m.callBacklog += (1 - keep) * (sums.CallBacklog - m.callBacklog)
	m.bulkBacklog += (1 - keep) * (sums.BulkBacklog - m.bulkBacklog)
	if packets := sums.BulkPackets * sums.Downloads / max(1e-9, sums.Uploads+sums.Downloads); packets > 0 && m.bulkBacklog > 1 {
		c.Coupling = min(1, (m.callBacklog/sums.CallDown)/(m.bulkBacklog/packets))
		c.InFlight = min(1e6, sums.BulkBacklog+c.Acknowledged*packets*now.Up.AccessDelay.Seconds())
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
// this crowd, with its calls. Without calls, the delay is what one would meet.
func (e *Estimate) Forecast(w radio.Windows) (Goodput, radio.Delay) {
	f := e.forecast(w)
	side := func(s csma.Service) radio.Service {
		return radio.Service{AccessMS: 1000 * s.AccessDelay.Seconds(), PacketsPerSecond: s.PacketsPerSecond, MeanMS: 1000 * s.Delay.Seconds()}
	}
	payload := 1 - (fcsBytes+headerBytes)/max(e.Crowd.Link.FrameBytes, replyBytes)
	return Goodput{Up: max(leastMbps, payload*f.UpMbps), Down: max(leastMbps, payload*f.DownMbps)},
		radio.Delay{Up: side(f.Up), Down: side(f.Down), Late: f.Late}
}
