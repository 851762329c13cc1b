package probe

import (
	"cmp"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
)

// ThisNetwork is the real machine's.
type ThisNetwork struct{}

// Host leaves out whatever cannot be read, which closes the methods that need it.
func (ThisNetwork) Host(names []string) Host {
	h := Host{Links: map[string]Link{}, Neighbours: map[MAC]netip.Addr{}, LinkLocals: map[MAC]netip.Addr{}}
	for ip, mac := range Neighbours() {
		switch {
		case ip.Is4():
			h.Neighbours[mac] = ip
		case ip.IsLinkLocalUnicast():
			h.LinkLocals[mac] = ip
		}
	}
	all, _ := net.Interfaces()
	all = slices.DeleteFunc(all, func(on net.Interface) bool { return len(on.HardwareAddr) != len(MAC{}) })
	macs, bridges, locals := map[string]MAC{}, map[string]string{}, map[string]netip.Addr{}
	for _, on := range all {
		macs[on.Name] = MAC(on.HardwareAddr)
		if master, err := os.Readlink(filepath.Join(sysfs, on.Name, "master")); err == nil {
			bridges[on.Name] = filepath.Base(master)
			continue // a port's own addresses hear nothing
		}
		addresses, _ := on.Addrs()
		for _, address := range addresses {
			switch prefix, _ := netip.ParsePrefix(address.String()); {
			case prefix.Addr().Is4():
				h.Subnets = append(h.Subnets, Subnet{macs[on.Name], prefix})
			case prefix.Addr().IsLinkLocalUnicast():
				locals[on.Name] = prefix.Addr()
			}
		}
	}
	for _, name := range names {
		holder := cmp.Or(bridges[name], name)
		filtering, _ := os.ReadFile(filepath.Join(sysfs, holder, "bridge/vlan_filtering"))
		link := Link{MAC: macs[name], Local: Endpoint{macs[holder], locals[holder]}, Tagged: string(filtering) == "1\n"}
		// As a rule, a bridge's VLAN interfaces all have the same link-local address.
		for _, on := range all {
			if link.Tagged && !link.Local.IP.IsValid() && exists(filepath.Join(sysfs, holder, "upper_"+on.Name)) {
				link.Local = Endpoint{macs[on.Name], locals[on.Name]}
			}
		}
		h.Links[name] = link
	}
	return h
}

const sysfs = "/sys/class/net"

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
