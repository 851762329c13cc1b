package probe

import (
	"cmp"
	"context"
	"encoding/binary"
	"net"
	"net/netip"
	"sort"
	"strconv"
	"syscall"

	"golang.org/x/net/bpf"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
	"golang.org/x/sys/unix"
)

// Locate puts IPv4 first.
func (ThisNetwork) Locate(ctx context.Context, host string) ([]netip.Addr, error) {
	if host == "" {
		return gateways()
	}
	addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	for i := range addresses {
		addresses[i] = addresses[i].Unmap()
	}
	sort.SliceStable(addresses, func(i, j int) bool { return addresses[i].Is4() && !addresses[j].Is4() })
	return addresses, err
}

// gateways returns that of the default route which the kernel prefers, if there is one.
func gateways() ([]netip.Addr, error) {
	for _, family := range []int{unix.AF_INET, unix.AF_INET6} {
		table, err := syscall.NetlinkRIB(unix.RTM_GETROUTE, family)
		if err != nil {
			return nil, err
		}
		if gateway := defaultGateway(table); gateway.IsValid() {
			return []netip.Addr{gateway}, nil
		}
	}
	return nil, nil
}

func defaultGateway(table []byte) (best netip.Addr) {
	const prefixLengthAt, tableAt = 1, 4 // in struct rtmsg
	var bestMetric uint32
	routes, _ := syscall.ParseNetlinkMessage(table) // one that is cut short has no gateway
	for _, route := range routes {
		if len(route.Data) < unix.SizeofRtMsg || route.Data[prefixLengthAt] != 0 || route.Data[tableAt] != unix.RT_TABLE_MAIN {
			continue
		}
		if gateway, metric := nextHop(&route); gateway.IsValid() && (!best.IsValid() || metric < bestMetric) {
			best, bestMetric = gateway, metric
		}
	}
	return best
}

func nextHop(route *syscall.NetlinkMessage) (gateway netip.Addr, metric uint32) {
	var index uint32
	attributes, _ := syscall.ParseNetlinkRouteAttr(route)
	for _, a := range attributes {
		switch {
		case a.Attr.Type == unix.RTA_GATEWAY:
			gateway, _ = netip.AddrFromSlice(a.Value)
		case a.Attr.Type == unix.RTA_PRIORITY && len(a.Value) == 4:
			metric = binary.NativeEndian.Uint32(a.Value)
		case a.Attr.Type == unix.RTA_OIF && len(a.Value) == 4:
			index = binary.NativeEndian.Uint32(a.Value)
		}
	}
	if gateway.IsLinkLocalUnicast() {
		gateway = gateway.WithZone(strconv.FormatUint(uint64(index), 10))
	}
	return gateway, metric
}

// ListenICMP has the kernel drop other programs' messages, of which a router may get many.
func (n ThisNetwork) ListenICMP(family netip.Addr, identifier uint16) (net.PacketConn, error) {
	const identifierAt = 4
	// A filter sees the IP header of IPv4 alone.
	network, skipHeader := "ip4:1", bpf.Instruction(bpf.LoadMemShift{})
	if family.Is6() {
		network, skipHeader = "ip6:58", bpf.LoadConstant{Dst: bpf.RegX}
	}
	program, err := bpf.Assemble([]bpf.Instruction{
		skipHeader, bpf.LoadIndirect{Off: identifierAt, Size: 2}, bpf.JumpIf{Val: uint32(identifier), SkipFalse: 1},
		bpf.RetConstant{Val: mostFrameBytes}, bpf.RetConstant{},
	})
	if err != nil {
		return nil, err
	}
	socket, err := net.ListenIP(network, nil)
	if err != nil {
		return nil, cmp.Or(n.Permitted(), err)
	}
	if family.Is6() {
		err = ipv6.NewPacketConn(socket).SetBPF(program)
	} else {
		err = ipv4.NewPacketConn(socket).SetBPF(program)
	}
	if err != nil {
		_ = socket.Close() // it was never used
		return nil, err
	}
	return socket, nil
}
