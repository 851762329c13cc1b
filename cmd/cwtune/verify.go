package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/verify"
	"github.com/cwtune/cwtune/radio"
)

func newVerify() *cobra.Command {
	c := &cobra.Command{
		Use:   "verify",
		Short: "Check whether each device follows the window",
		Long: `Pings each device under stock and under a large window, in turn, and says whether
it follows the window, ignores it, or could not be told. It also checks that the
driver's counters move. Run it while the network is quiet and the devices are awake.
It takes under a minute for 30 devices, and slows their uploads meanwhile. It changes
the window even if the configuration asks for a dry run, and restores stock when it
ends or is interrupted.`,
		Example: "  sudo cwtune verify\n  sudo cwtune verify --anonymous",
	}
	out := addOutput(c)
	settings := addSettings(c, config.Locate(), interfaceFlag, maxCWFlag, hostapdConfigFlag)

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, err := settings.load()
		if err != nil {
			return out.maskError(err)
		}
		sys := control.ThisSystem()
		defer sys.Close()
		out.describe(cfg)
		ctx, stop := untilStopped(c, syscall.SIGHUP)
		defer stop()
		defer neverBlock(c)()

		radios, err := verify.Run(ctx, sys, cfg, func(step string) { fmt.Fprintln(c.ErrOrStderr(), out.mask(text.Plain(step))) })
		// Where it could not start, the error says all.
		if err != nil && !out.asJSON && !slices.ContainsFunc(radios, func(r verify.Radio) bool { return len(r.Stations) > 0 }) {
			return out.maskError(err)
		}
		return out.maskError(errors.Join(err, writeVerification(out, radios)))
	}
	return c
}

func writeVerification(out *output, radios []verify.Radio) error {
	for _, r := range radios {
		for i := range r.Stations {
			if out.anonymous {
				r.Stations[i].Name, r.Stations[i].IP = "", netip.Addr{}
			}
		}
	}
	return out.write(func(w io.Writer) error {
		return text.WriteJSON(w, struct {
			About  *about         `json:"about,omitempty"`
			Radios []verify.Radio `json:"radios"`
		}{out.about, append([]verify.Radio{}, radios...)})
	}, func(w io.Writer) error { return printVerification(w, radios) })
}

const follows, ignores, untold = "follows", "ignores", "could not tell"

func verdictOf(s verify.Station) string {
	switch {
	case s.Follows == nil:
		return untold
	case *s.Follows:
		return follows
	}
	return ignores
}

func printVerification(out io.Writer, radios []verify.Radio) error {
	p := newPage(out)
	for _, r := range radios {
		counts := map[string]int{}
		for _, s := range r.Stations {
			counts[verdictOf(s)]++
		}
		style, advice := verificationAdvice(counts)
		p.heading(r.Interface, style, fmt.Sprintf("following %d, ignoring %d, unknown %d", counts[follows], counts[ignores], counts[untold]), r.Driver)
		stationRows(p, r.Stations)
		counterRows(p, r.Counters)
		if r.Problem != "" {
			p.row("problem", r.Problem)
		} else {
			p.row("verdict", advice)
		}
	}
	return p.print(out)
}

func verificationAdvice(counts map[string]int) (style, advice string) {
	switch {
	case len(counts) == 0:
		return yellow, "No device is connected. Connect some, and run this again."
	case counts[follows] == 0 && counts[ignores] == 0:
		return yellow, "Nothing is known of these devices yet."
	case counts[follows] == 0:
		return red, "No device was found to follow the window. Tuning cannot slow those that ignore it, so expect no gain from it."
	case counts[ignores] > 0:
		return yellow, "Those that ignore the window get more air while cwtune tunes. If their uploads starve the others', it returns to stock."
	}
	return green, "Every device that could be timed follows the window."
}

// stationRows groups the stations by their reason, which it gives once.
func stationRows(p *page, stations []verify.Station) {
	if len(stations) == 0 {
		return
	}
	line := func(name, verdict, stock, large, address string) {
		p.line(fmt.Sprintf("%-21s %-14s %11s %12s  %s", name, verdict, stock, large, address))
	}
	trip := func(ms *float64) string {
		if ms == nil {
			return "-"
		}
		return fmt.Sprintf("%.1f ms", *ms)
	}
	line("device", "window", "ping, stock", "large window", "")
	sorted := slices.SortedStableFunc(slices.Values(stations), func(a, b verify.Station) int {
		return cmp.Or(strings.Compare(verdictOf(b), verdictOf(a)), strings.Compare(a.Reason, b.Reason))
	})
	for i, s := range sorted {
		line(deviceLabel(radio.Identity{MAC: s.MAC, Name: s.Name}), verdictOf(s), trip(s.StockMS), trip(s.LargeMS), addressLabel(s.IP))
		if i == len(sorted)-1 || sorted[i+1].Reason != s.Reason {
			p.row("", s.Reason)
		}
	}
	p.WriteString("\n")
}

func counterRows(p *page, counters map[string]verify.CounterState) {
	names := map[verify.CounterState][]string{}
	for _, name := range slices.Sorted(maps.Keys(counters)) {
		names[counters[name]] = append(names[counters[name]], name)
	}
	label := "counters"
	for _, state := range []verify.CounterState{verify.Counts, verify.TooLittle, verify.Stuck, verify.NotReported} {
		if len(names[state]) > 0 {
			p.row(label, fmt.Sprintf("%s: %s", state, strings.Join(names[state], ", ")))
			label = ""
		}
	}
}

func addressLabel(ip netip.Addr) string {
	if !ip.IsValid() {
		return ""
	}
	return ip.String()
}
