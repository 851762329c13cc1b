package probe

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"sort"

	"golang.org/x/net/bpf"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

// Locate puts IPv4 first.
func (ThisNetwork) Locate(ctx context.Context, host string) ([]netip.Addr, error) {
	if host == "" {
		return Gateways()
	}
	addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	for i := range addresses {
		addresses[i] = addresses[i].Unmap()
	}
	sort.SliceStable(addresses, func(i, j int) bool { return addresses[i].Is4() && !addresses[j].Is4() })
	return addresses, err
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
