package report

import (
	"fmt"
	"slices"

	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/radio"
)

const withheld = "its text is hidden, since it may hold a name or an address"

func hiddenWarnings(warnings []string) []string {
	return slices.Repeat([]string{"a warning: " + withheld}, len(warnings))
}

// HideNames takes out the devices' names and IP addresses, the start of their MAC addresses, and the text of warnings.
func (r *Report) HideNames() {
	r.Warnings = hiddenWarnings(r.Warnings)
	if r.NoMatch != nil {
		r.NoMatch = &NoMatchError{Typed: "that text"}
		r.Error = r.NoMatch.Error()
	}
	for i := range r.Moves {
		r.Moves[i].Identity = hidden(r.Moves[i].Identity)
	}
	for _, each := range r.Radios {
		hide(each.Stations)
		for _, e := range each.Episodes {
			for i := range e.Devices {
				e.Devices[i].Identity = hidden(e.Devices[i].Identity)
				e.MACs[i] = e.Devices[i].MAC
			}
			for i := range e.Heaviest {
				e.Heaviest[i].Identity = hidden(e.Heaviest[i].Identity)
			}
		}
	}
}

// HideNames does so for a site's members too, and takes out the messages that may quote a name or an address.
// It changes nothing that the status shares with the daemon.
func (s *Status) HideNames() {
	s.Warnings = hiddenWarnings(s.Warnings)
	for i := range s.Radios {
		s.Radios[i].hideNames()
	}
	if s.Site == nil {
		return
	}
	site := peers.Status{SentBytes: s.Site.SentBytes, Members: make([]peers.Member, len(s.Site.Members))}
	if s.Site.Address != "" {
		site.Address = maskedAddress
	}
	for i := range site.Members {
		site.Members[i] = peers.Member{Name: fmt.Sprint("member ", i+1), Address: maskedAddress}
	}
	for _, problem := range s.Site.Problems {
		site.Problems = append(site.Problems, peers.Problem{Cause: problem.Cause, Message: fmt.Sprintf("%s: %s", problem.Cause, withheld)})
	}
	s.Site = &site
}

func (r *RadioStatus) hideNames() {
	hide(r.Stations)
	if r.Estimate != nil {
		r.Estimate = new(*r.Estimate)
		r.Estimate.Peers = nil // an ID is a short hash of a BSSID, and can be reversed
	}
	for i := range r.Peers {
		r.Peers[i].Name = fmt.Sprint("radio ", i+1)
	}
	r.Facts = r.Describe()
}

func hide(devices []Device) {
	for i := range devices {
		devices[i].Identity = hidden(devices[i].Identity)
	}
}

func hidden(id radio.Identity) radio.Identity { return radio.Identity{MAC: maskMAC(id.MAC)} }
