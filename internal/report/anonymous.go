package report

import (
	"fmt"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/radio"
)

// anonymous returns a source whose devices have no names or IP addresses, and only the ends of their MAC addresses.
func (s Source) anonymous() Source {
	return Source{
		Status: func() Status {
			status := s.Status()
			status.hideDevices()
			return status
		},
		Report: func() Report {
			report := s.Report()
			report.HideNames()
			return report
		},
	}
}

func (s *Status) hideDevices() {
	for _, r := range s.Radios {
		hide(r.Stations)
	}
}

// HideNames takes out the devices' names and IP addresses, and the start of their MAC addresses.
func (r *Report) HideNames() {
	for _, each := range r.Radios {
		hide(each.Stations)
		for i := range each.Episodes {
			e := &each.Episodes[i]
			for k := range e.Devices {
				e.Devices[k].Identity = hidden(e.Devices[k].Identity)
			}
			e.SetDevices(e.Devices)
		}
	}
}

// HideNames does so for a site's members too, and takes out the messages that may quote a name or a setting.
func (s *Status) HideNames() {
	const withheld = "its text may hold a name, and is shown without --anonymous"
	s.hideDevices()
	for i := range s.Warnings {
		s.Warnings[i] = "a warning: " + withheld
	}
	if s.Site == nil {
		return
	}
	for i := range s.Site.Members {
		s.Site.Members[i].Name, s.Site.Members[i].Radios = fmt.Sprint("member ", i+1), nil
	}
	for i, problem := range s.Site.Problems {
		s.Site.Problems[i].Message = fmt.Sprintf("%s: %s", problem.Cause, withheld)
	}
	for k := range s.Radios {
		r := &s.Radios[k]
		if r.Estimate != nil {
			r.Estimate.Peers = nil // an ID is a short hash of a BSSID, and can be reversed
		}
		for i := range r.Peers {
			r.Peers[i].Name = fmt.Sprint("radio ", i+1)
		}
		r.Facts = r.Describe()
	}
}

func hide(devices []lag.Device) {
	for i := range devices {
		devices[i].Identity = hidden(devices[i].Identity)
	}
}

func hidden(id radio.Identity) radio.Identity { return radio.Identity{MAC: maskMAC(id.MAC)} }
