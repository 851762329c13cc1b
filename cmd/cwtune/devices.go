package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// So many devices fit on a screen beside the rest. The worst of each cause is never left out.
const mostListed, mostOfACause = 12, 4

func deviceLabel(id radio.Identity) string { return text.Plain(text.Clip(cmp.Or(id.Name, id.MAC), 20)) }

// deviceRows list those that lagged, and count the rest, of which so many more were idle.
func deviceRows(p *page, devices []report.Device, idle int, explain bool) {
	var lagged []report.Device
	var well int
	var unknown []string
	for _, d := range devices {
		switch {
		case d.Cause == lag.None:
			well++
		case d.Cause != lag.Unknown || d.Episodes > 0:
			lagged = append(lagged, d)
		case d.Load == report.Idle:
			idle++
		default:
			unknown = append(unknown, deviceLabel(d.Identity))
		}
	}
	deviceTable(p, lagged, explain)
	var counts []string
	if well > 0 {
		counts = append(counts, fmt.Sprint(well, " measured and well"))
	}
	if len(unknown) > laggardsListed {
		counts = append(counts, fmt.Sprintf("%d in use, but not known (%s and others)", len(unknown), strings.Join(unknown[:laggardsListed-1], ", ")))
	} else if len(unknown) > 0 {
		counts = append(counts, fmt.Sprintf("%d in use, but not known (%s)", len(unknown), strings.Join(unknown, ", ")))
	}
	if idle > 0 {
		counts = append(counts, fmt.Sprint(idle, " idle"))
	}
	if len(counts) > 0 {
		p.row(map[bool]string{false: "devices", true: "the others"}[len(lagged) > 0], strings.Join(counts, "; "))
	}
}

// deviceTable may explain the worst of each cause.
func deviceTable(p *page, lagged []report.Device, explain bool) {
	if len(lagged) == 0 {
		return
	}
	line := func(name, cause, late, median, p95, load string) {
		p.line(fmt.Sprintf("%-21s %-12s %11s %7s %7s  %s", name, cause, late, median, p95, load))
	}
	p.WriteString("\n")
	line("device", "cause", "lagged for", "median", "95th", "load")
	var listed int
	shown := map[lag.Cause]int{}
	for _, d := range lagged {
		if len(lagged) > mostListed && (shown[d.Cause] >= mostOfACause || (listed >= mostListed && shown[d.Cause] > 0)) {
			continue
		}
		median, p95 := "-", "-"
		if t := d.RoundTrips; t != nil {
			median, p95 = fmt.Sprintf("%.0f ms", t.MedianMS), fmt.Sprintf("%.0f ms", t.P95MS)
		}
		line(deviceLabel(d.Identity), text.Plain(string(d.Cause)), cmp.Or(d.LateWords, "-"), median, p95, string(d.Load))
		listed++
		if shown[d.Cause]++; shown[d.Cause] == 1 && explain {
			p.row("", d.Evidence+" "+d.Advice)
		}
	}
	if listed < len(lagged) {
		p.line(fmt.Sprintf("and %d more, which --json lists", len(lagged)-listed))
	}
	p.WriteString("\n")
}

// answerRows leave it to the timeline to explain any lag.
func answerRows(p *page, devices []report.Device) {
	for _, d := range devices {
		p.line(p.styled(bold, text.Plain(d.String())))
		if d.Episodes > 0 {
			p.row("", d.Answer)
		} else {
			p.row("", d.Answer+" "+d.Evidence+" "+d.Advice)
		}
	}
}
