package probe

import (
	"context"
	"net"
	"net/netip"
	"syscall"
	"time"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// Neighbours returns the kernel's tables for ARP and for IPv6. One that cannot be read knows nobody.
func Neighbours() map[netip.Addr]MAC {
	table, _ := syscall.NetlinkRIB(unix.RTM_GETNEIGH, unix.AF_UNSPEC)
	entries, _ := syscall.ParseNetlinkMessage(table)
	found := map[netip.Addr]MAC{}
	for _, entry := range entries {
		attributes, _ := netlink.UnmarshalAttributes(entry.Data[min(len(entry.Data), unix.SizeofNdMsg):])
		var ip netip.Addr
		var mac []byte
		for _, a := range attributes {
			switch a.Type {
			case unix.NDA_DST:
				ip, _ = netip.AddrFromSlice(a.Data)
			case unix.NDA_LLADDR:
				mac = a.Data
			}
		}
		if ip.IsValid() && len(mac) == len(MAC{}) {
			found[ip] = MAC(mac)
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
