package tuner

import (
	"fmt"
	"math"
	"slices"
)

// A finding is what measurements say of a setting.
type finding int

const (
	unmeasured finding = iota // the last interval says nothing of it
	pays
	unproven // chance could hide a gain, or a loss
	costly   // the heavy give a little more than they may be asked to
	fails    // it does not pay
	unfair   // some stations pay for it
)

// A verdict is a finding with its grounds.
type verdict struct {
	finding  finding
	evidence string
	// gain is in goodput, and loss is the most that anyone lost, as shares of stock's.
	gain, loss float64
	// clear says that the benefit is well beyond chance. suspect says that it is so far
	// beyond the model's that the load may have risen.
	clear, suspect bool
}

const (
	// A gain must reach keepGain, since a window that gains nothing only adds delay.
	keepGain = 0.003
	// These are standard deviations. A gain counts from likely (7% by chance), a loss from
	// sure (1.4%, as it is tested at every poll), and from clearly a gain needs no second look.
	likely, sure, clearly = 1.5, 2.2, 3
	// The model is within 5% on a known crowd, and can miss a half of a large gain. One that is
	// tooGood times that again is another load's.
	tooGood, mostOutdone = 1.4, 1.5

	// While light traffic is served first, everyone together keeps lightFloor of stock's
	// goodput. No TXOP limit costs more than a quarter, so below collapse the air is going elsewhere.
	lightFloor, collapse = 0.9, 0.75
	// With a large crowd, stock itself delivers as little as crowdedStock of what it does with a few.
	crowdedStock = 0.55
	// Streams that adapt climb and back off together, which looks like noise. Over a few polls that moves them by under plainGain.
	plainGain = 0.08
	// The AP's backlog towards light stations has fallen if it is under lagGain of stock's, and
	// by leastLag seconds, which is about one long aggregate.
	lagGain, leastLag = 0.7, 0.005

	// With no light traffic, each direction and each access point keeps partFloor of its stock
	// goodput. With some, an access point also gives up what the light stations gain, times
	// lightCost, since their short frames take more air for each byte.
	partFloor, lightCost = 0.97, 2
	// A direction under leastPart of the goodput is acknowledgements.
	leastPart = 0.05
	// Backoff at stock is streaky: a part's accesses vary streaks times as much as chance would have them.
	streaks = 2
)

// judge is the guard. It goes by figures that do not depend on what people ask for: the
// total while some are heavy, and the evenness of their shares. The model's promise can
// only count against a setting.
func (t *tick) judge() verdict {
	stock, tuned := t.ledger.find(t.stock), t.ledger.find(t.tried)
	switch {
	case stock != nil && t.e.InForce != t.stock && t.e.Site.Mixed:
		return verdict{loss: t.ownLoss(stock)}
	case stock == nil || tuned == nil || t.tried == t.stock:
		return verdict{evidence: t.name(t.tried) + " did not serve this load"}
	case t.e.InForce != t.stock && (!t.comparable() || tuned.outlier):
		return verdict{evidence: "the load is changing, and the next polls will tell how"}
	case t.e.InForce == t.stock && t.state != Checking:
		return verdict{}
	}
	v := t.judgeTotal(stock, tuned)
	behind := t.ledger.uploaders.judge(t.name(t.tried), math.Exp2(float64(t.doublings(t.tried))), t.wasUnfair && t.state == Checking)
	for _, harm := range []verdict{t.judgeParts(stock, tuned), behind, t.judgeSilence(stock, tuned)} {
		if v.loss = max(v.loss, harm.loss); harm.finding == unfair {
			v.finding, v.evidence = unfair, harm.evidence
		} else if harm.finding == unproven && v.finding == pays {
			v.finding = unproven
		}
	}
	return v
}

// compare returns the log of tuned's goodput over stock's, and its standard deviation.
func compare(stock, tuned *record) (gain, chance float64) {
	// Stock may have too few samples to show its scatter, but is never the steadier of the two.
	variance := max(stock.variance(), tuned.scatter/stock.samples) + tuned.variance()
	return math.Log(max(1e-9, tuned.goodput.Total()) / max(1e-9, stock.goodput.Total())), math.Sqrt(variance)
}

func (t *tick) judgeTotal(stock, tuned *record) verdict {
	gain, chance := compare(stock, tuned)
	v := verdict{
		finding: unproven, gain: math.Expm1(gain), loss: max(0, -math.Expm1(gain)), clear: gain > clearly*chance,
		evidence: fmt.Sprintf("%s delivers %.1f Mbit/s against %.1f at stock", t.name(t.tried), tuned.goodput.Total(), stock.goodput.Total()),
	}
	grew := tuned.contenders > stockEffect*stock.contenders
	if grew {
		v.evidence += ", when fewer stations contended"
	}
	var promise float64
	if !t.light {
		promise = t.windowModel().promise(t.tried)
		v.suspect = gain > math.Log(tooGood)+mostOutdone*max(0, promise) && t.e.ForeignAirtime < foreignAirtime // hidden stations always outdo it
	}
	// Only the heavy can give way. Where all are light, all must gain.
	// Beside foreign airtime the first try must gain too, or it is a neighbour that they give way to.
	testing := stock.foreign >= foreignAirtime && !t.hasPaid()
	heavy := t.delays.hasHeavy() && (t.e.BusyAirtime != nil || t.ledger.uploaders.contend) // without a survey, the rates may only make it seem so
	givesWay := t.light && !testing && (heavy || tuned.lag < lagGain*stock.lag-leastLag)
	bar := max(keepGain, min(promise/3, likely*chance))
	switch {
	case givesWay && gain >= math.Log(lightFloor):
		v.finding, v.clear, v.loss = pays, true, 0
	case givesWay && grew && gain >= math.Log(crowdedStock):
		v.finding, v.clear, v.loss = pays, false, 0
	case givesWay && gain < math.Log(collapse):
		v.finding = fails
	case givesWay && (tuned.samples >= checkPolls || (tuned.samples > 1 && gain < math.Log(lightFloor)-likely*chance)):
		v.finding = costly
	case givesWay:
	case gain > bar && (!t.light || ((v.clear || gain > plainGain) && tuned.samples > 1)):
		v.finding = pays
	case gain < bar-sure*chance, gain < min(-chance, promise-sure*chance):
		v.finding = fails
	}
	// Without a survey nothing bears out what partners say, so we must gain ourselves.
	if t.e.Site.Partners > 0 && t.e.BusyAirtime == nil && !t.light && v.finding == pays && tuned.own < stock.own*(1+keepGain) {
		v.finding = unproven
	}
	return v
}

// judgeParts looks at this access point's part of a site, and at each direction.
func (t *tick) judgeParts(stock, tuned *record) (worst verdict) {
	// Newcomers take their share from those who were there.
	diluted := min(1, stock.contenders/max(1e-9, tuned.contenders))
	part := func(who string, was, now, floor float64) {
		deviation := math.Sqrt(stock.perAccess() * streaks * (was/stock.samples + now/tuned.samples))
		short := (floor*was - now) / max(1e-9, deviation)
		v := verdict{loss: (1 - now/max(1e-9, was)) * min(1, short), finding: unproven}
		if short > sure {
			v.finding, v.evidence = unfair, fmt.Sprintf("%s kept only %s of its goodput under %s", who, percent(now/was), t.name(t.tried))
		}
		if short > likely && v.finding >= worst.finding {
			worst = v
		}
	}
	if t.e.Site.Partners > 0 {
		floor := partFloor
		if t.light {
			floor = collapse - lightCost*max(0, tuned.lightMbps-stock.lightMbps)/max(1e-9, stock.own)
		}
		part("this access point", stock.own, tuned.own, floor)
	}
	if was := stock.goodput; !t.light && min(was.Up, was.Down) > leastPart*was.Total() {
		part("the downlink direction", was.Down, tuned.goodput.Down, diluted*partFloor)
		if t.Goal == Throughput {
			part("the uplink direction", was.Up, tuned.goodput.Up, diluted*partFloor)
		}
	}
	return worst
}

// judgeSilence finds stations that are shut out. They seem to have left just as the setting
// began, and yet more gets through. If they have left, the next look at stock shows it.
func (t *tick) judgeSilence(stock, tuned *record) verdict {
	if t.light || t.ledger.uploaders.polls > 2 || stock.contenders < stockEffect*tuned.contenders || tuned.goodput.Total() <= stock.goodput.Total() {
		return verdict{}
	}
	return verdict{finding: unfair, loss: 1, evidence: "most stations fell silent under " + t.name(t.tried) + ": others may be ignoring it"}
}

// hasPaid reports whether some setting has been measured to deliver more than stock under this load.
func (t *tick) hasPaid() bool {
	stock := t.ledger.find(t.stock)
	return stock != nil && slices.ContainsFunc(t.ledger.tuned, func(r *record) bool {
		gain, chance := compare(stock, r)
		return gain > max(keepGain, likely*chance)
	})
}
