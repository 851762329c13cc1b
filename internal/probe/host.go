package probe

import (
	"cmp"
	"net/netip"
)

// A Host is what this machine knows of its own addresses and its neighbours'.
type Host struct {
	// Links are by the name of the access point's interface.
	Links map[string]Link
	// Subnets are its IPv4 addresses, each with the MAC of the interface that holds it.
	Subnets []Subnet
	// Neighbours and LinkLocals are the IPv4 and the IPv6 link-local addresses in the neighbour table.
	Neighbours, LinkLocals map[MAC]netip.Addr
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

// route returns the two ends of a probe, if the station's method is open.
func (h *Host) route(s *station, ownAddress netip.Addr) (from, to Endpoint, ok bool) {
	if s.method == overIPv4 {
		return h.routeIPv4(s)
	}
	linkLocal := cmp.Or(s.linkLocal, h.LinkLocals[s.mac])
	to = Endpoint{s.mac, netip.IPv6LinkLocalAllNodes()}
	switch {
	case s.method.toAllNodes() && !linkLocal.IsValid():
		return from, to, false // the method before it went there already
	case !s.method.toAllNodes() && linkLocal.IsValid():
		to.IP = linkLocal
	}
	link, known := h.Links[s.on]
	if s.method < overIPv4 {
		return link.Local, to, link.Local.IP.IsValid()
	}
	return Endpoint{link.MAC, ownAddress}, to, known && (link.Tagged || !link.Local.IP.IsValid())
}

func (h *Host) routeIPv4(s *station) (from, to Endpoint, ok bool) {
	to = Endpoint{s.mac, cmp.Or(s.ipv4, h.Neighbours[s.mac])}
	for _, subnet := range h.Subnets {
		if subnet.Prefix.Contains(to.IP) && subnet.Prefix.Addr() != to.IP {
			return Endpoint{subnet.MAC, subnet.Prefix.Addr()}, to, true
		}
	}
	return from, to, false
}
