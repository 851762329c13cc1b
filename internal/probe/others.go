//go:build !linux

package probe

import (
	"context"
	"errors"
	"net"
	"net/netip"

	"golang.org/x/net/bpf"
)

// Permitted fails, since only Linux has radios to probe from.
func (ThisNetwork) Permitted() error { return errors.New("probes need Linux") }

// Open fails likewise.
func (n ThisNetwork) Open(Port, []bpf.Instruction) (Socket, error) { return nil, n.Permitted() }

// Gateways knows none.
func Gateways() ([]netip.Addr, error) { return nil, nil }

// Neighbours knows nobody.
func Neighbours() map[netip.Addr]MAC { return nil }

// Resolve finds nobody.
func Resolve(context.Context, netip.Addr) (MAC, bool) { return MAC{}, false }

// Locate finds nothing.
func (n ThisNetwork) Locate(context.Context, string) ([]netip.Addr, error) { return nil, n.Permitted() }

// ListenICMP fails.
func (n ThisNetwork) ListenICMP(netip.Addr, uint16) (net.PacketConn, error) {
	return nil, n.Permitted()
}
