package tuner

import (
	"fmt"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A situation is all that one decision on a contended channel is made from.
type situation struct {
	*Tuner
	e       *estimator.Estimate
	ladder  []rung
	outlook outlook
	// chosen is the rung of the last decision. In a dry run it is not the one in force.
	chosen int
}

func (s *situation) choose(rung int, reason string) Choice {
	windows := s.ladder[rung].windows
	if rung == s.chosen && s.nearly(windows, s.last.Windows) {
		windows = s.last.Windows
	}
	return Choice{Windows: windows, Reason: reason, Predicted: &radio.Prediction{Stock: s.outlook[0], Chosen: s.outlook[rung]}}
}

// nearly reports whether last may stand in for wanted, so that a near tie between
// two windows for the AP does not cause a change of its own.
func (s *situation) nearly(wanted, last radio.Windows) bool {
	steps := int(wanted.AP.Min.Exponent()) - int(last.AP.Min.Exponent())
	return wanted.Clients.Min == last.Clients.Min && steps >= -1 && steps <= 1 &&
		last.AP.Max <= max(s.Config.Limits.AP, s.stock.AP.Max) &&
		last.Clients.Max <= max(s.Config.Limits.Clients, s.stock.Clients.Max)
}

func (s *situation) stay(reason string) Choice { return s.choose(0, "stock: "+reason) }

// propose chooses a rung on the strength of the outlook.
func (s *situation) propose(rung int) Choice {
	return s.choose(rung, fmt.Sprintf("%.0f stations contend: CWmin %d should deliver %s more than stock",
		s.e.Contenders, s.ladder[rung].windows.Clients.Min, percent(s.outlook.gain(rung, 0))))
}

func (s *situation) tooLittleGain() Choice {
	if len(s.ladder) == 1 {
		return s.stay("no larger window is within the limits and fair to both directions")
	}
	return s.stay(fmt.Sprintf("%.0f stations contend, but collisions cost too little for a larger window to pay", s.e.Contenders))
}

// steadied returns the best rung up to highest, or the last one if that is about as good.
func (s *situation) steadied(highest int) int {
	best := s.outlook.best(highest)
	switch {
	case s.chosen == 0 && s.outlook.gain(best, 0) < raiseGain, s.outlook.gain(best, 0) < keepGain:
		return 0
	case s.chosen > 0 && s.chosen <= highest && s.outlook.gain(best, s.chosen) < moveGain:
		return s.chosen
	}
	return best
}

// byModel follows the model alone.
func (s *situation) byModel() Choice {
	if rung := s.steadied(maxRungs); rung > 0 {
		return s.propose(rung)
	}
	return s.tooLittleGain()
}

// advise proposes windows that have not been measured yet.
func (s *situation) advise() Choice {
	if !s.e.Saturated {
		return s.unloaded(s.e, unsaturated(s.e))
	}
	if s.e.ForeignAirtime < foreignAirtime || s.ledger.triedTuning() {
		return s.byModel()
	}
	rung := s.steadied(cautiousRung)
	if rung == 0 {
		return s.tooLittleGain()
	}
	choice := s.choose(rung, fmt.Sprintf("%.0f stations contend, and %s of the air goes to a neighbour or to hidden stations: testing CWmin %d",
		s.e.Contenders, percent(s.e.ForeignAirtime), s.ladder[rung].windows.Clients.Min))
	choice.Doubtful = true
	return choice
}

// fromStock decides whether to start a trial.
func (s *situation) fromStock() Choice {
	if wait := s.pacing.wait(); wait > 0 {
		return s.stay(fmt.Sprintf("a larger window did not help; trying again in %v", wait.Round(time.Second)))
	}
	// The first interval of a load is rarely whole, and would make any change look good.
	if s.ledger.entries[s.inForce].samples < 2 {
		return s.stay("measuring what stock delivers")
	}
	if s.pacing.failures > 0 && s.inForce == 0 {
		s.ledger.forgetTuned()
		s.outlook = newOutlook(s.ladder, &s.ledger)
	}
	choice := s.advise()
	if choice.Windows != s.stock {
		s.pacing.raised()
	}
	return choice
}

// guard judges the tuned windows in force against stock.
func (s *situation) guard(shifted bool) Choice {
	stock, tuned := &s.ledger.entries[0], &s.ledger.entries[s.inForce]
	if stock.samples == 0 {
		// Someone else set these windows, as in the replay of an old trace.
		return s.advise()
	}
	measured := tuned.goodput.Total()/stock.goodput.Total() - 1
	if shifted {
		if measured < raiseGain || !s.e.Saturated {
			s.forget()
			return s.unloaded(s.e, "the load changed; measuring again")
		}
		s.pacing.checkSoon()
	}
	// A gain far beyond the model's may be a rise in load.
	if promised := s.e.Predict(s.e.InForce).Total() / s.ladder[0].model.Total(); 1+measured > tooGood*promised {
		s.pacing.doubt()
	}
	if tuned.starves(stock) {
		return s.backOut("one direction lost too much of its goodput")
	}

	best := s.outlook.best(maxRungs)
	if s.outlook.gain(s.chosen, 0) < keepGain {
		if s.outlook.gain(best, 0) >= raiseGain && s.pacing.mayMove() {
			return s.propose(best)
		}
		return s.backOut(fmt.Sprintf("CWmin %d delivered %.1f Mbit/s against %.1f at stock",
			s.e.InForce.Clients.Min, tuned.goodput.Total(), stock.goodput.Total()))
	}
	if s.outlook.gain(best, s.chosen) >= moveGain && s.pacing.mayMove() {
		return s.propose(best)
	}
	if s.pacing.checkDue() {
		stock.samples = 1 // so that the new sample weighs as much as all the old
		return s.stay("checking for one interval that tuning still pays")
	}
	if s.chosen != s.inForce {
		return s.propose(s.chosen)
	}
	return s.choose(s.chosen, fmt.Sprintf("%.0f stations contend: CWmin %d delivers %.1f Mbit/s against %.1f at stock",
		s.e.Contenders, s.e.InForce.Clients.Min, tuned.goodput.Total(), stock.goodput.Total()))
}

func (s *situation) backOut(why string) Choice {
	s.pacing.failed()
	s.trialMbps = s.e.Measured.Total()
	return s.choose(0, "back to stock: "+why)
}
