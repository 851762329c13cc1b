package probe

import "net/netip"

// A Host is what this machine knows of its own addresses and its neighbours'.
type Host struct {
	// Links are by the name of the access point's interface.
	Links map[string]Link
	// Subnets are its IPv4 addresses, each with the MAC of the interface that holds it.
	Subnets    []Subnet
	Neighbours map[MAC]netip.Addr
}

// A Link is one interface of an access point.
type Link struct {
	MAC MAC
	// Local is an IPv6 link-local address that this machine holds there, or on its bridge. It may be unset.
	Local Endpoint
	// Tagged says that the bridge has VLANs, so that Local may be in another than the stations.
	Tagged bool
}

// A Subnet is an address with its prefix.
type Subnet struct {
	MAC    MAC
	Prefix netip.Prefix
}

// A way is how to ask for an echo. They are tried in turn, until one is answered.
type way int

const (
	// allNodes needs no address of the station: the frame goes to its MAC alone, and the packet to ff02::1.
	allNodes way = iota
	// ownIPv4 is for a station without IPv6, or one that ignores that.
	ownIPv4
	// madeUp is allNodes from an address of the prober's own, for a link where this machine has none. A
	// kernel with IPv6 on the link would try to forward the answers, so there it is never used.
	madeUp
	ways
)

// route returns the two ends of a probe, if the way is open.
func (h *Host) route(s *station, own netip.Addr) (from, to Endpoint, ok bool) {
	link, known := h.Links[s.on]
	to = Endpoint{s.mac, netip.IPv6LinkLocalAllNodes()}
	switch s.way {
	case allNodes:
		return link.Local, to, link.Local.IP.IsValid()
	case madeUp:
		return Endpoint{link.MAC, own}, to, known && (link.Tagged || !link.Local.IP.IsValid())
	case ownIPv4:
		to.IP = s.ipv4
		if !to.IP.IsValid() {
			to.IP = h.Neighbours[s.mac]
		}
		for _, subnet := range h.Subnets {
			if subnet.Prefix.Contains(to.IP) && subnet.Prefix.Addr() != to.IP {
				return Endpoint{subnet.MAC, subnet.Prefix.Addr()}, to, true
			}
		}
	}
	return from, to, false
}
