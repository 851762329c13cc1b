package probe

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"syscall"
	"time"

	"github.com/jsimonetti/rtnetlink/v2"
	"golang.org/x/sys/unix"
)

// Gateways returns the first hop on the way to the Internet, if there is one. The kernel is asked for
// its route, which sends nothing, and which follows its rules to any table. IPv4 comes first.
func Gateways() ([]netip.Addr, error) {
	conn, err := rtnetlink.Dial(nil)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	addresses, _ := conn.Address.List() // only a route without a gateway needs them
	// These are for documentation (RFC 5737 and 3849), so they take the default route.
	for _, far := range []rtnetlink.RouteMessage{
		{Family: unix.AF_INET, DstLength: 32, Attributes: rtnetlink.RouteAttributes{Dst: net.ParseIP("203.0.113.255")}},
		{Family: unix.AF_INET6, DstLength: 128, Attributes: rtnetlink.RouteAttributes{Dst: net.ParseIP("2001:db8:ffff::1")}},
	} {
		routes, _ := conn.Route.Get(&far) // it fails where there is no route
		for _, route := range routes {
			if hop := firstHop(&route.Attributes, addresses); hop.IsValid() {
				return []netip.Addr{hop}, nil
			}
		}
	}
	return nil, nil
}

// firstHop is a route's gateway, or else the peer of its point-to-point interface.
func firstHop(route *rtnetlink.RouteAttributes, addresses []rtnetlink.AddressMessage) netip.Addr {
	hop := addrOf(route.Gateway)
	for _, each := range addresses {
		if a := each.Attributes; !hop.IsValid() && each.Index == route.OutIface && a != nil && a.Local != nil && !a.Local.Equal(a.Address) {
			hop = addrOf(a.Address)
		}
	}
	if hop.Is6() && hop.IsLinkLocalUnicast() {
		return hop.WithZone(fmt.Sprint(route.OutIface))
	}
	return hop
}

func addrOf(ip net.IP) netip.Addr {
	address, _ := netip.AddrFromSlice(ip)
	return address.Unmap()
}

// Neighbours returns the kernel's tables for ARP and for IPv6. One that cannot be read knows nobody.
func Neighbours() map[netip.Addr]MAC {
	conn, err := rtnetlink.Dial(nil)
	if err != nil {
		return nil
	}
	defer conn.Close()
	entries, _ := conn.Neigh.List()
	found := map[netip.Addr]MAC{}
	for _, entry := range entries {
		if a := entry.Attributes; a != nil && addrOf(a.Address).IsValid() && len(a.LLAddress) == len(MAC{}) {
			found[addrOf(a.Address)] = MAC(a.LLAddress)
		}
	}
	return found
}

// Resolve returns the MAC address of a machine on one of this one's links. It has the kernel ask, if that is not known.
func Resolve(ctx context.Context, ip netip.Addr) (MAC, bool) {
	// A sleeping station takes a few beacons to answer, and the kernel asks three times, a second apart.
	const tries, gap = 30, 100 * time.Millisecond
	for range tries {
		if mac, ok := Neighbours()[ip.WithZone("")]; ok || ctx.Err() != nil {
			return mac, ok
		}
		solicit(ctx, ip)
		time.Sleep(gap)
	}
	return MAC{}, false
}

// solicit sends an empty datagram to the discard port, and never by way of a router.
func solicit(ctx context.Context, ip netip.Addr) {
	dialer := net.Dialer{Control: func(_, _ string, c syscall.RawConn) error {
		return c.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_DONTROUTE, 1) })
	}}
	if conn, err := dialer.DialContext(ctx, "udp", netip.AddrPortFrom(ip, 9).String()); err == nil {
		_, _ = conn.Write(nil) // a failure shows as no answer
		_ = conn.Close()
	}
}
