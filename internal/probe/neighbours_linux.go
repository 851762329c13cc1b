package probe

import (
	"net/netip"
	"syscall"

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
