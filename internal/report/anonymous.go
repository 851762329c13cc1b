package report

import (
	"strings"

	"github.com/cwtune/cwtune/internal/lag"
)

// anonymous returns a source whose devices have no names, and only the ends of their addresses.
func (s Source) anonymous() Source {
	return Source{
		Status: func() Status {
			status := s.Status()
			for _, r := range status.Radios {
				hide(r.Stations)
			}
			return status
		},
		Report: func() Report {
			report := s.Report()
			for _, r := range report.Radios {
				hide(r.Stations)
			}
			return report
		},
	}
}

// hide keeps two bytes, which tell a room's devices apart, and are too few to follow one elsewhere.
func hide(devices []lag.Device) {
	for i, d := range devices {
		devices[i].Name, devices[i].MAC = "", strings.Repeat("xx:", 4)+d.MAC[max(0, len(d.MAC)-len("00:00")):]
	}
}
