package estimator

import (
	"github.com/cwtune/cwtune/radio"
)

// Change returns the goodput that the model expects under w, over that under the setting in force.
// Unlike Predict, it allows for the clients' TXOP limit. It is sound only if collisions are common now, as at stock.
func (e *Estimate) Change(w radio.Windows) float64 {
	cost := e.Timing.Failure / e.Timing.Success
	if e.BusyAirtime == nil {
		cost = e.impliedCollisionCost(cost)
	}
	return e.predictWith(w, cost) / e.predictWith(e.InForce, cost)
}

// predictWith takes τ_F/τ_T. A TXOP limit shortens the A-MPDU, and both times with it.
func (e *Estimate) predictWith(w radio.Windows, collisionCost float64) float64 {
	// Cheap collisions are bought with RTS and CTS, which lengthen each access.
	const mostWithRTS = 0.5
	limited := *e
	link := &limited.Link
	link.RTS = collisionCost < mostWithRTS
	limited.Timing, _ = mustTime(*link)
	if limit := w.Clients.TXOPLimit; limit > 0 {
		excessMicros := max(0, limited.Timing.Success*float64(limited.Timing.Slot.Microseconds())-float64(limit))
		link.Frames = max(1, link.Frames-excessMicros*link.RateMbps/8/link.FrameBytes)
		limited.Timing, _ = mustTime(*link)
	}
	limited.Timing.Failure = max(1, collisionCost*limited.Timing.Success)
	return limited.Predict(w).Total()
}

// impliedCollisionCost returns the cost, up to the assumed one, at which the model gives the measured
// goodput. It stands in for a survey. The time for each bit is linear in the cost.
func (e *Estimate) impliedCollisionCost(assumed float64) float64 {
	// Goodput beyond rateLeeway times that with free collisions shows wrong bit rates, and nothing of collisions.
	const rateLeeway = 1.15
	free, dear, measured := 1/e.predictWith(e.InForce, 0), 1/e.predictWith(e.InForce, assumed), 1/max(leastMbps, e.Measured.Total())
	if dear <= free || rateLeeway*measured < free {
		return assumed
	}
	return assumed * clamp((measured-free)/(dear-free), 0, 1)
}
