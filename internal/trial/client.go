package trial

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/internal/probe"
	"github.com/cwtune/cwtune/radio"
)

// A Network says who is on this machine's own links.
type Network interface {
	// OnLink reports whether an address is another machine's, with no router between.
	OnLink(netip.Addr) bool
	// Neighbour returns its hardware address, if the kernel knows that.
	Neighbour(netip.Addr) string
	// Ask has the kernel look for it.
	Ask(netip.Addr)
}

// A sleeping client takes a few beacons to answer, and the kernel asks three times, a second apart.
const findWithin, findEvery = 3 * time.Second, 50 * time.Millisecond

// FindClient returns the address of one of a radio's stations, and refuses any other:
// its round trip would say nothing of this radio.
func FindClient(ctx context.Context, n Network, address string, stations []radio.Station) (netip.Addr, error) {
	ip, err := netip.ParseAddr(address)
	ip = ip.Unmap()
	if err != nil || ip.IsMulticast() || ip.IsUnspecified() {
		return ip, fmt.Errorf("--ping %s is not one client's IP address: give one such as 192.168.1.23", plain.Quote(address))
	}
	const cure = "give the address of a station that `iw dev INTERFACE station dump` lists, which `ip neigh` shows"
	if !n.OnLink(ip) {
		return ip, fmt.Errorf("--ping %s is not a client of this radio, since it is this machine or lies beyond a router: %s", plain.Text(address), cure)
	}
	mac := n.Neighbour(ip)
	if mac == "" {
		n.Ask(ip)
	}
	for waited := time.Duration(0); mac == "" && waited < findWithin && ctx.Err() == nil; waited += findEvery {
		time.Sleep(findEvery)
		mac = n.Neighbour(ip)
	}
	switch {
	case mac == "":
		return ip, fmt.Errorf("nothing answers at %s: %s", plain.Text(address), cure)
	case !slices.ContainsFunc(stations, func(s radio.Station) bool { return strings.EqualFold(s.MAC, mac) }):
		return ip, fmt.Errorf("--ping %s is not a client of this radio, but %s: %s", plain.Text(address), mac, cure)
	}
	return ip, nil
}

// ThisNetwork is the real machine's.
type ThisNetwork struct{}

// OnLink goes by the prefixes of this machine's addresses.
func (ThisNetwork) OnLink(ip netip.Addr) (found bool) {
	addresses, _ := net.InterfaceAddrs() // with none, nothing is on a link
	for _, address := range addresses {
		own, err := netip.ParsePrefix(address.String())
		if ip.IsLoopback() || own.Addr() == ip.WithZone("") {
			return false
		}
		found = found || (err == nil && own.Contains(ip.WithZone("")))
	}
	return found
}

// Neighbour looks in the kernel's tables.
func (ThisNetwork) Neighbour(ip netip.Addr) string {
	if mac, ok := probe.Neighbours()[ip.WithZone("")]; ok {
		return net.HardwareAddr(mac[:]).String()
	}
	return ""
}

// Ask sends an empty datagram to the discard port.
func (ThisNetwork) Ask(ip netip.Addr) {
	if conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(netip.AddrPortFrom(ip, 9))); err == nil {
		_, _ = conn.Write(nil) // a failure shows as no answer
		_ = conn.Close()
	}
}
