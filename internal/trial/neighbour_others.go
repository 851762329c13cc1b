//go:build !linux

package trial

import "net/netip"

// Neighbour knows nobody, since only Linux has radios to try.
func (ThisNetwork) Neighbour(netip.Addr) string { return "" }
