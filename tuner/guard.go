package tuner

import (
	"fmt"
	"math"

	"github.com/cwtune/cwtune/estimator"
)

// A finding is what measurements say of a setting.
type finding int

const (
	pays     finding = iota
	unproven         // chance could hide a gain, or a loss
	fails            // it does not pay
	silences         // most stations stopped sending under it
	unfair           // some stations pay for it
)

// A verdict is a finding with its grounds.
type verdict struct {
	finding  finding
	evidence string
	// gain is in goodput, and loss is the most that anyone lost, as shares of stock's.
	gain, loss float64
	// clear says that the benefit is well beyond chance.
	clear bool
}

const (
	// A gain must reach keepGain, since a window that gains nothing only adds delay.
	keepGain = 0.003
	// sure is the standard deviations beyond which a difference is not chance, and
	// clearly where it needs no second look.
	// From likely, a gain counts, and a group's loss casts doubt.
	sure, clearly, likely = 2.2, 3, 1.5
	// Every group of stations must keep groupFloor of its stock goodput. While calls
	// are served first, the transfers must keep bulkFloor.
	groupFloor, bulkFloor = 0.97, 0.7
	// A group is singled out if it keeps less than this of what all do.
	singledOut = 0.75
	// The shares have become less even if the contenders count lessEven of stock's.
	lessEven = 0.85

	// Calls gain if their lag falls to lagGain of stock's, and by leastLag seconds.
	// They lose if it rises to lagLoss of it, and by noticedLag.
	lagGain, leastLag, lagLoss, noticedLag = 0.7, 0.004, 1.5, 0.04
)

// judge is the guard. The model's promise can only count against a setting: it
// raises the gain that must be seen, and ends a try that falls far short of it.
func judge(stock, tuned *record, e *estimator.Estimate, calls bool, promise float64) verdict {
	gain := math.Log(max(1e-9, tuned.goodput.Total()) / max(1e-9, stock.goodput.Total()))
	chance, promise := math.Sqrt(stock.variance()+tuned.variance()), math.Log1p(promise)
	v := verdict{
		gain: math.Expm1(gain), loss: max(0, -math.Expm1(gain)), clear: gain > clearly*chance,
		evidence: fmt.Sprintf("%s delivers %.1f Mbit/s against %.1f at stock", name(tuned.setting, stock.setting), tuned.goodput.Total(), stock.goodput.Total()),
	}
	switch bar := max(keepGain, min(promise/3, likely*chance)); {
	case gain > bar:
		v.finding = pays
	case gain < bar-sure*chance, gain < min(0, promise-sure*chance):
		v.finding = fails
	default:
		v.finding = unproven
	}
	groups := compareGroups(stock, tuned, e, calls)
	if calls {
		v.weighCalls(stock, tuned, gain, chance, groups.callers)
	}

	// Without a survey nothing bears out what partners say, so we must gain ourselves.
	if e.Site.Partners > 0 && e.BusyAirtime == nil && !calls && v.finding == pays && tuned.own < stock.own*(1+keepGain) {
		v.finding = unproven
	}
	worst := groups.worst
	// A larger window evens out the shares of those who obey it, which raises their count.
	// If the count fell instead, that is a second witness to a group's loss.
	if !calls && tuned.contenders < lessEven*stock.contenders && worst.kept < singledOut*(1+v.gain) {
		worst.deviations -= likely
	}
	v.loss = max(v.loss, min(1, 1-worst.kept)*min(1, max(0, -worst.deviations)))
	// A loss that is everyone's is no injustice, and another setting may mend it.
	switch {
	case worst.deviations < -sure && (calls || e.Site.Partners > 0 || worst.kept < singledOut*(1+v.gain)):
		v.finding, v.evidence = unfair, fmt.Sprintf("%s kept only %s of their goodput under %s", worst.who, percent(worst.kept), name(tuned.setting, stock.setting))
	case worst.deviations < -sure:
		v.finding = fails
	case worst.deviations < -likely && v.finding == pays:
		v.finding = unproven
	}
	return v
}

// weighCalls lets what the calls got decide, within what goodput may pay for it.
func (v *verdict) weighCalls(stock, tuned *record, gain, chance float64, callers comparison) {
	v.evidence += fmt.Sprintf(", and the calls lag %.0f ms against %.0f", 1000*tuned.lag, 1000*stock.lag)
	// Calls that catch up on a backlog get more through, however far they still lag.
	catchingUp := callers.kept > 1.05
	switch {
	case gain < math.Log(callsFloor)-chance:
		v.finding = fails
	case tuned.lag > lagLoss*stock.lag+noticedLag && !catchingUp && tuned.samples > 1:
		v.finding, v.loss = fails, max(v.loss, min(1, 3*(tuned.lag-stock.lag)))
	case gain < math.Log(callsFloor):
		v.finding = unproven
	case tuned.lag < lagGain*stock.lag-leastLag:
		v.finding, v.clear, v.loss = pays, true, 0
	case v.finding == fails:
		v.finding = unproven // a queue takes seconds to drain
	}
}
