package nl80211

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mdlayher/wifi"
)

// A Finder lists radios. It is not safe for concurrent use.
type Finder struct {
	client *wifi.Client
	known  map[int]identity
}

// An identity is the part of a radio that never changes, and is slow to look up.
type identity struct {
	name   string
	driver Driver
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
		}
		known[r.Index], r.Name, r.Driver = id, id.name, id.driver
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

func groupRadios(interfaces []*wifi.Interface) []Radio {
	slices.SortFunc(interfaces, func(a, b *wifi.Interface) int { return cmp.Or(a.PHY-b.PHY, a.Index-b.Index) })
	var radios []Radio
	for _, i := range interfaces {
		if len(radios) == 0 || radios[len(radios)-1].Index != i.PHY {
			radios = append(radios, Radio{Index: i.PHY})
		}
		r := &radios[len(radios)-1]
		switch {
		case i.Type == wifi.InterfaceTypeAPVLAN:
			r.VLANs = append(r.VLANs, Interface{Index: i.Index, Name: i.Name})
		case i.Type != wifi.InterfaceTypeAP:
		case i.Frequency == 0 && r.FreqMHz != 0:
			// A BSS that is switched off has no clients, and must not be woken.
		default:
			if r.FreqMHz == 0 && i.Frequency != 0 {
				r.BSSes, r.FreqMHz, r.WidthMHz = nil, i.Frequency, widthsMHz[i.ChannelWidth]
			}
			r.SeveralChannels = r.SeveralChannels || i.Frequency != r.FreqMHz
			r.BSSes = append(r.BSSes, Interface{Index: i.Index, Name: i.Name})
		}
	}
	return slices.DeleteFunc(radios, func(r Radio) bool { return len(r.BSSes) == 0 })
}
