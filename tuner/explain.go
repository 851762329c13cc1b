package tuner

import (
	"fmt"
	"math"

	"github.com/cwtune/cwtune/radio"
)

// whyRoomy says what it means that our stations do not fill the air.
func (p *poll) whyRoomy() string {
	switch {
	case p.BusyAirtime == nil:
		return "our traffic does not fill the channel, and without a survey nothing shows what else does"
	case *p.BusyAirtime > 0.5 && p.crowdedOut():
		return fmt.Sprintf("the channel is %s busy, but little of that is counted as ours: it is a neighbour's, or offloaded traffic that the driver does not count", percent(*p.BusyAirtime))
	}
	return "the channel has room to spare"
}

func whyCrowdedOut(foreignShare float64) string {
	return fmt.Sprintf("%s of the air in use is not counted as ours: unless that is offload, it is a neighbour's, who would take what a larger window gave up", percent(foreignShare))
}

func (p *poll) whoContends() string {
	text := fmt.Sprintf("%.0f stations contend", p.Contenders)
	if p.Contenders < 1.5 {
		text = "at most one station contends"
	}
	if p.Site.Partners > 0 {
		text += fmt.Sprintf(" at %d access points", 1+p.Site.Partners)
	}
	return text
}

func (p *poll) whyLight() string {
	return fmt.Sprintf("%s, and light traffic from %.0f goes first", p.whoContends(), math.Ceil(p.Crowd.Light))
}

// explain gives the reason for a setting. own is this radio's choice, before its partners' say.
func (p *poll) explain(agreed, own radio.Windows, wanted, ceiling level) string {
	stock, why := p.stock.Clients.Min, wanted.why
	switch {
	case p.Limits.Clients <= stock:
		why = fmt.Sprintf("max_cw is %d, which is at or below stock (%d), so no window can be raised", p.Limits.Clients, stock)
	case wanted.window > stock && wanted.window >= ceiling.window && ceiling.why != "":
		why = fmt.Sprintf("%s, but %s", why, ceiling.why)
	}
	switch {
	case own == p.stock:
		return "stock: " + why
	case agreed == p.stock:
		return "stock until the other access points agree: " + why
	case agreed != own:
		return fmt.Sprintf("%s; the group settles on CWmin %d", why, agreed.Clients.Min)
	}
	return why
}

// onlyATryCanTell reports a setting that a neighbour may turn to harm, and that has yet to be tried.
func (p *poll) onlyATryCanTell(own radio.Windows) bool {
	suitsNeighbour := p.light() && own.Clients.Min <= p.neutral && !p.mayBeHidden()
	return own != p.stock && !p.raised() && !p.Unguarded && p.foreignShare() > someNeighbour && !suitsNeighbour
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
