package probe

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"time"

	"github.com/jsimonetti/rtnetlink/v2"
	"golang.org/x/sys/unix"
)

// Gateways returns that of the default route which the kernel prefers, if there is one. IPv4 comes first.
func Gateways() ([]netip.Addr, error) {
	conn, err := rtnetlink.Dial(nil)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	routes, err := conn.Route.List()
	return defaultGateway(routes), err
}

func defaultGateway(routes []rtnetlink.RouteMessage) []netip.Addr {
	routes = slices.DeleteFunc(routes, func(r rtnetlink.RouteMessage) bool {
		return r.DstLength != 0 || r.Table != unix.RT_TABLE_MAIN || r.Attributes.Gateway == nil
	})
	if len(routes) == 0 {
		return nil
	}
	best := slices.MinFunc(routes, func(a, b rtnetlink.RouteMessage) int {
		return cmp.Or(cmp.Compare(a.Family, b.Family), cmp.Compare(a.Attributes.Priority, b.Attributes.Priority))
	}).Attributes
	gateway := addrOf(best.Gateway)
	if gateway.IsLinkLocalUnicast() {
		gateway = gateway.WithZone(fmt.Sprint(best.OutIface))
	}
	return []netip.Addr{gateway}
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
