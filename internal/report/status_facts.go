package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/radio"
)

// Describe words the figures of the latest poll.
func (r *RadioStatus) Describe() (facts Facts) {
	e := r.Estimate
	if e == nil {
		facts.Add("stations", fmt.Sprintf("%d associated", r.Associated))
	} else {
		facts.Add("stations", fmt.Sprintf("%d associated, %.1f contending, SNR %.0f dB", r.Associated, e.Contenders, e.SNRdB))
		facts.Add("airtime", airtime(e))
	}
	if r.InForce != r.Stock {
		facts.Add("in force", r.InForce.String())
	}
	if r.InForce == r.Stock && r.Ownership == "" {
		facts.Add("in force", "stock: "+r.Stock.String())
	} else {
		facts.Add("stock", r.Stock.String())
	}
	if r.MinCWMax > 0 {
		facts.Add("regulator", fmt.Sprintf("on this channel the clients' CWmax is never below %d, so light traffic gains less", r.MinCWMax))
	}
	if r.Chosen != r.InForce {
		facts.Add("would set", r.Chosen.String())
	}
	facts.Add("by hand", r.byHand())
	if e != nil && r.MeasuredMbps != nil && r.PredictedMbps != nil {
		facts.Add("goodput", goodput(*r.MeasuredMbps, r.PredictedMbps))
	}
	if e != nil && e.Saturated {
		facts.Add("inputs", modelInputs(e))
	}
	if e != nil && e.Light > 0 {
		facts.Add("light", fmt.Sprintf("%.0f of the stations, %.0f of them in calls", math.Ceil(max(e.Light, e.Calls)), e.Calls))
	}
	facts = append(facts, PeerFacts(r.Peers)...)
	if r.Trial != nil {
		facts.Add("trial", r.Trial.Words)
	}
	facts.Add("state", r.State)
	facts.Add("reason", r.Reason)
	return facts
}

// PeerFacts says how each peer stands.
func PeerFacts(peers []Peer) (facts Facts) {
	var standings []string
	for _, peer := range peers {
		standings = append(standings, fmt.Sprintf("%s: %s", peer.Name, peer.Standing))
	}
	facts.Add("peers", strings.Join(standings, "; "))
	return facts
}

func airtime(e *radio.Estimate) string {
	text := fmt.Sprintf("%.0f%% our frames", 100*e.OwnAirtime)
	if e.BusyAirtime != nil {
		text += fmt.Sprintf(", %.0f%% busy", 100**e.BusyAirtime)
	}
	if e.Saturated {
		text += ", saturated"
	}
	return text
}

// byHand gives a dry run's advice as hostapd's own settings.
func (r *RadioStatus) byHand() string {
	if len(r.HostapdConf) == 0 {
		return ""
	}
	warning := "They suit only the present load."
	if r.Doubtful {
		warning = "Do not set them: beside a neighbour they would cost you goodput."
	}
	place := host.Either("hostapd.conf", "the radio's hostapd_options")
	return fmt.Sprintf("That is these lines in %s: %s. %s", place, strings.Join(r.HostapdConf, ", "), warning)
}
