package report

import (
	"net/netip"
	"slices"
	"sort"
	"strings"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A Filter picks episodes and devices out of a report.
type Filter struct {
	// Device is part of a name or an address. If it is empty, all devices match.
	Device string
	// Time is nil for the whole report.
	Time *when.Span
}

// Narrow keeps the episodes that match, and the rows of the devices that match or, if none is named, that lagged in those.
// It leaves the other figures as they are.
func (r *Summary) Narrow(f Filter) {
	chosen := r.matching(f.Device)
	r.Episodes = slices.DeleteFunc(r.Episodes, func(e lag.Entry) bool {
		return (f.Time != nil && !e.Overlaps(*f.Time)) || !slices.ContainsFunc(e.MACs, func(mac string) bool { return chosen[mac] })
	})
	lagged := map[string]bool{}
	for i := range r.Episodes {
		e := &r.Episodes[i]
		// The others stay, since they show that the lag was shared.
		sort.SliceStable(e.Devices, func(a, b int) bool { return chosen[e.Devices[a].MAC] && !chosen[e.Devices[b].MAC] })
		e.SetDevices(e.Devices)
		for _, mac := range e.MACs {
			lagged[mac] = true
		}
	}
	if f.Device == "" && f.Time != nil {
		chosen = lagged
	}
	r.Stations = slices.DeleteFunc(r.Stations, func(d lag.Device) bool { return !chosen[d.MAC] })
}

// matching returns the devices that have such a name or address now, or had it in an episode.
func (r *Summary) matching(part string) map[string]bool {
	macs := map[string]bool{}
	for i := range r.Stations {
		macs[r.Stations[i].MAC] = matches(r.Stations[i].Identity, part)
	}
	for i := range r.Episodes {
		for _, d := range r.Episodes[i].Devices {
			macs[d.MAC] = macs[d.MAC] || matches(d.Identity, part)
		}
	}
	return macs
}

func matches(id radio.Identity, part string) bool {
	part = strings.ToLower(strings.TrimSpace(part))
	// 192.168.1.2 must not find 192.168.1.23.
	if ip, err := netip.ParseAddr(part); err == nil && ip.Is4() {
		return id.IP == ip
	}
	// Windows writes a MAC address with dashes, and a label often has no marks at all.
	mac := strings.ToLower(id.MAC)
	spellings := []string{strings.ToLower(id.Name), mac, strings.ReplaceAll(mac, ":", "-"), strings.ReplaceAll(mac, ":", "")}
	if id.IP.IsValid() {
		spellings = append(spellings, id.IP.String())
	}
	return slices.ContainsFunc(spellings, func(whole string) bool { return strings.Contains(whole, part) })
}

// Span is from the start of the watch to its end.
func (r *Summary) Span() when.Span {
	if len(r.Watch) == 0 {
		return when.Span{}
	}
	return when.Span{Start: r.Watch[0].Start, End: r.Watch[len(r.Watch)-1].End}
}

// WatchedWithin returns the seconds of a span that were watched.
func (r *Summary) WatchedWithin(span when.Span) (seconds int64) {
	for _, stretch := range r.Watch {
		seconds += max(0, -stretch.Gap(span))
	}
	return seconds
}
