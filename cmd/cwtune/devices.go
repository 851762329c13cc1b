package main

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/text"
)

// So many devices fit on a screen beside the rest. Of each cause, the worst is explained.
const mostListed, mostOfACause = 12, 4

func deviceLabel(name, mac string) string { return text.Plain(text.Clip(cmp.Or(name, mac), 20)) }

func addressLabel(ip netip.Addr) string {
	if !ip.IsValid() {
		return ""
	}
	return ip.String()
}

// deviceRows lists those that were in use.
func deviceRows(p *page, devices []lag.Device) {
	deviceTable(p, devices, func(d *lag.Device) bool { return d.Cause != lag.None || d.RoundTrips != nil })
}

// deviceTable lists the worst first. The worst of each cause is never left out.
func deviceTable(p *page, devices []lag.Device, wanted func(*lag.Device) bool) {
	line := func(name, cause, median, p95, late, load, address string) {
		p.line(fmt.Sprintf("%-21s %-12s %7s %7s %4s  %-5s %s", name, cause, median, p95, late, load, address))
	}
	var listed int
	shown := map[lag.Cause]int{}
	for i := range devices {
		d := &devices[i]
		crowdedOut := len(devices) > mostListed && (shown[d.Cause] >= mostOfACause || (listed >= mostListed && shown[d.Cause] > 0))
		if crowdedOut || !wanted(d) {
			continue
		}
		listed++
		if listed == 1 {
			line("device", "cause", "median", "95th", "late", "load", "")
		}
		name, address := deviceLabel(d.Name, d.MAC), addressLabel(d.IP)
		if t := d.RoundTrips; t == nil {
			line(name, string(d.Cause), "-", "-", "-", string(d.Load), address)
		} else {
			line(name, string(d.Cause), fmt.Sprintf("%.0f ms", t.MedianMS), fmt.Sprintf("%.0f ms", t.P95MS), lag.Percent(t.Late),
				string(d.Load)+map[bool]string{true: ", one way"}[t.DownlinkOnly], address)
		}
		shown[d.Cause]++
		if shown[d.Cause] == 1 && (d.Cause != lag.None || listed == 1) {
			p.row("", strings.TrimSpace(d.Evidence+" "+d.Advice))
		}
	}
	if listed > 0 && listed < len(devices) {
		fmt.Fprintf(p, "  and %d more, which --json lists\n", len(devices)-listed)
	}
	if listed > 0 {
		p.WriteString("\n")
	}
}
