package radio

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
)

// An Identity is a device as it was known at some time. Name is outside text.
type Identity struct {
	MAC  string     `json:"mac"`
	Name string     `json:"name,omitempty"`
	IP   netip.Addr `json:"ip,omitzero"`
}

// Or fills in what is not known from other.
func (id Identity) Or(other Identity) Identity {
	return Identity{id.MAC, cmp.Or(id.Name, other.Name), cmp.Or(id.IP, other.IP)}
}

// String has all that someone may search for.
func (id Identity) String() string {
	parts := []string{id.MAC}
	if id.IP.IsValid() {
		parts = []string{id.IP.String(), id.MAC}
	}
	if id.Name != "" {
		return fmt.Sprintf("%s (%s)", id.Name, strings.Join(parts, " "))
	}
	return strings.Join(parts, " ")
}
