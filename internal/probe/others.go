//go:build !linux

package probe

import (
	"errors"
	"net/netip"

	"golang.org/x/net/bpf"
)

// Permitted fails, since only Linux has radios to probe from.
func (ThisNetwork) Permitted() error { return errors.New("probes need Linux") }

// Open fails likewise.
func (n ThisNetwork) Open(Port, []bpf.Instruction) (Socket, error) { return nil, n.Permitted() }

// Neighbours knows nobody.
func Neighbours() map[netip.Addr]MAC { return nil }
