package trial

import (
	"bytes"
	"net"
	"net/netip"
	"syscall"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// Neighbour looks in the kernel's tables for ARP and for IPv6.
func (ThisNetwork) Neighbour(ip netip.Addr) string {
	// A table that cannot be read knows nobody.
	table, _ := syscall.NetlinkRIB(unix.RTM_GETNEIGH, unix.AF_UNSPEC)
	entries, _ := syscall.ParseNetlinkMessage(table)
	for _, entry := range entries {
		attributes, _ := netlink.UnmarshalAttributes(entry.Data[min(len(entry.Data), unix.SizeofNdMsg):])
		var address, mac []byte
		for _, a := range attributes {
			switch a.Type {
			case unix.NDA_DST:
				address = a.Data
			case unix.NDA_LLADDR:
				mac = a.Data
			}
		}
		if len(mac) > 0 && bytes.Equal(address, ip.AsSlice()) {
			return net.HardwareAddr(mac).String()
		}
	}
	return ""
}
