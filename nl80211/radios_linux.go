package nl80211

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mdlayher/wifi"
)

// A Finder lists radios. It is not safe for concurrent use.
type Finder struct {
	client *wifi.Client
	known  map[int]identity
}

// An identity is the part of a radio that never changes, and is slow to look up.
type identity struct {
	name, path string
	driver     Driver
}

// Radios returns every radio with an AP interface. It connects on first use and
// after an error, so it outlives a reload of the Wi-Fi modules.
func (f *Finder) Radios() ([]Radio, error) {
	if f.client == nil {
		client, err := wifi.New()
		if err != nil {
			return nil, explainDial(err)
		}
		f.client = client
	}
	interfaces, err := f.client.Interfaces()
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("listing Wi-Fi interfaces: %w", err)
	}

	radios := groupRadios(interfaces)
	known := make(map[int]identity, len(radios))
	for i := range radios {
		r := &radios[i]
		id, ok := f.known[r.Index]
		if !ok {
			id = identity{name: f.phyName(r.Index), driver: driverOf("/sys", r.BSSes[0].Name)}
			id.path = devicePath("/sys", id.name)
		}
		known[r.Index], r.Name, r.Path, r.Driver = id, id.name, id.path, id.driver
	}
	f.known = known
	return radios, nil
}

func (f *Finder) phyName(index int) string {
	phys, _ := f.client.PHYs() // the name is only for people
	for _, phy := range phys {
		if phy.Index == index && phy.Name != "" {
			return phy.Name
		}
	}
	return fmt.Sprint("phy", index)
}

// Close releases the socket.
func (f *Finder) Close() {
	if f.client != nil {
		_ = f.client.Close()
	}
	*f = Finder{}
}

var widthsMHz = map[wifi.ChannelWidth]int{
	wifi.ChannelWidth20NoHT: 20, wifi.ChannelWidth20: 20, wifi.ChannelWidth40: 40, wifi.ChannelWidth80: 80,
	wifi.ChannelWidth80P80: 160, wifi.ChannelWidth160: 160, wifi.ChannelWidth320: 320,
	wifi.ChannelWidth5: 5, wifi.ChannelWidth10: 10,
}

// groupRadios makes a radio of each channel of each wiphy, since Wi-Fi 7 chips put
// all their bands under one.
func groupRadios(interfaces []*wifi.Interface) []Radio {
	slices.SortFunc(interfaces, func(a, b *wifi.Interface) int { return cmp.Or(a.PHY-b.PHY, a.Index-b.Index) })
	var radios []Radio
	byAddress := map[string]int{}
	for _, i := range interfaces {
		onAir := func(other *wifi.Interface) bool {
			return other.PHY == i.PHY && other.Type == wifi.InterfaceTypeAP && other.Frequency != 0
		}
		// A BSS that is switched off has no clients. It is listed only to say so.
		if i.Type != wifi.InterfaceTypeAP || (i.Frequency == 0 && slices.ContainsFunc(interfaces, onAir)) {
			continue
		}
		at := slices.IndexFunc(radios, func(r Radio) bool { return r.Index == i.PHY && r.FreqMHz == i.Frequency })
		if at < 0 {
			at = len(radios)
			radios = append(radios, Radio{
				Index: i.PHY, FreqMHz: i.Frequency, WidthMHz: widthsMHz[i.ChannelWidth], BSSID: i.HardwareAddr.String(),
				SeveralChannels: slices.ContainsFunc(interfaces, func(o *wifi.Interface) bool { return onAir(o) && o.Frequency != i.Frequency }),
				SharesBand: slices.ContainsFunc(interfaces, func(o *wifi.Interface) bool {
					return onAir(o) && o.Frequency != i.Frequency && Band(o.Frequency) == Band(i.Frequency)
				}),
				Backhaul: slices.ContainsFunc(interfaces, func(o *wifi.Interface) bool {
					return o.PHY == i.PHY && o.Frequency == i.Frequency && (o.Type == wifi.InterfaceTypeStation || o.Type == wifi.InterfaceTypeMeshPoint)
				}),
			})
		}
		radios[at].BSSes = append(radios[at].BSSes, Interface{Index: i.Index, Name: i.Name})
		byAddress[i.HardwareAddr.String()] = at
	}
	for _, i := range interfaces {
		// mac80211 ties a VLAN interface to the AP that has its address.
		if at, ok := byAddress[i.HardwareAddr.String()]; ok && i.Type == wifi.InterfaceTypeAPVLAN {
			radios[at].VLANs = append(radios[at].VLANs, Interface{Index: i.Index, Name: i.Name})
		}
	}
	return radios
}

// devicePath returns nothing if sysfs does not show the wiphy.
func devicePath(sysfs, phyName string) string {
	device, err := filepath.EvalSymlinks(filepath.Join(sysfs, "class/ieee80211", phyName, "device"))
	if err != nil {
		return ""
	}
	index := func(name string) int {
		text, _ := os.ReadFile(filepath.Join(device, "ieee80211", name, "index"))
		n, _ := strconv.Atoi(strings.TrimSpace(string(text)))
		return n
	}
	siblings, _ := os.ReadDir(filepath.Join(device, "ieee80211"))
	older := slices.DeleteFunc(siblings, func(e os.DirEntry) bool { return index(e.Name()) >= index(phyName) })
	path := strings.TrimPrefix(device, sysfs+"/devices/")
	if len(older) > 0 {
		path += fmt.Sprint("+", len(older))
	}
	return path
}
