package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/radio"
	"github.com/spf13/cobra"
)

func newReport() *cobra.Command {
	c := &cobra.Command{
		Use:   "report [FILE|-]",
		Short: "Say whether tuning is worth it here",
		Long: `Sums up the running daemon's last week, or a recorded trace, and ends with a
verdict. It changes nothing and needs no privileges.`,
		Example: `  cwtune report
  cwtune report --json trace.jsonl`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return errors.New("report takes one trace at most: join several with `cat OLDER NEWER | cwtune report -`")
			}
			return nil
		},
	}
	asJSON := c.Flags().Bool("json", false, "write JSON")
	settings := addSettings(c, config.Locate(), socketFlag)

	c.RunE = func(c *cobra.Command, args []string) error {
		r, err := settings.report(args)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(c.OutOrStdout(), r)
		}
		return printReport(c.OutOrStdout(), r)
	}
	return c
}

// report asks the daemon, unless args name a trace.
func (s *source) report(args []string) (r report.Report, _ error) {
	if len(args) == 0 {
		cfg, err := s.salvage()
		if err != nil {
			return r, err
		}
		return report.FetchReport(cfg.Shared().StatusSocket)
	}
	// A trace carries its own settings, which this machine's must not override unasked.
	if !s.command.Flags().Changed("config") {
		s.path = ""
	}
	histories, ends := map[string]*history.History{}, map[string]time.Time{}
	err := s.replay(args[0], func(snapshot *radio.Snapshot, d radio.Decision) error {
		if histories[d.Interface] == nil {
			histories[d.Interface] = history.New()
		}
		ends[d.Interface] = time.UnixMilli(d.TimeMS)
		histories[d.Interface].Add(ends[d.Interface], history.PollOf(snapshot, &d))
		return nil
	})
	r.Radios = []history.Report{}
	for _, name := range slices.Sorted(maps.Keys(histories)) {
		r.Radios = append(r.Radios, histories[name].Whole(name, ends[name]))
	}
	return r, err
}

var verdictStyles = map[history.Verdict]string{history.KeepOn: green, history.TurnOn: green, history.NotNeeded: bold, history.CannotTell: yellow}

func printReport(out io.Writer, all report.Report) error {
	p := newPage(out)
	if len(all.Radios) == 0 {
		p.heading("cwtune", yellow, string(history.CannotTell), "no radio has been watched")
	}
	for _, r := range all.Radios {
		p.heading(r.Interface, verdictStyles[r.Verdict], string(r.Verdict), "watched for "+history.Duration(r.WatchedS))
		p.row("contended", fmt.Sprintf("%s; the largest crowd was %d", history.Duration(r.ContendedS), r.LargestCrowd))
		for _, spell := range r.Busiest {
			p.row("", describeSpell(spell))
		}
		p.row("tuned", history.Duration(r.TunedS))
		if r.BlockedS > 0 {
			p.row("blocked", history.Duration(r.BlockedS))
		}
		if p.row("backed out", fmt.Sprint(r.BackedOut)); r.LastBackOut != "" {
			p.row("", "the last time, "+strings.TrimPrefix(r.LastBackOut, "stock: "))
		}
		if g := r.Measured; g != nil {
			p.row("measured", fmt.Sprintf("%.1f Mbit/s tuned, %.1f at stock (%+.0f%%), over %s", g.Chosen, g.Stock, 100*g.Gain, history.Duration(g.Seconds)))
		}
		if g := r.Predicted; g != nil {
			p.row("predicted", fmt.Sprintf("%.1f Mbit/s if tuned, %.1f at stock (%+.0f%%), over %s", g.Chosen, g.Stock, 100*g.Gain, history.Duration(g.Seconds)))
		}
		if d := r.DelayMS; d != nil {
			p.row("estimated", fmt.Sprintf("a call's delay: %.0f ms as chosen, %.0f at stock", d.Chosen, d.Stock))
		}
		if l := r.Late; l != nil {
			p.row("", fmt.Sprintf("calls' late packets: %.0f%% as chosen, %.0f%% at stock", 100*l.Chosen, 100*l.Stock))
		}
		if all.Volatile != "" {
			p.row("beware", "a restart will lose this history: "+all.Volatile)
		}
		p.row("verdict", r.Words)
	}
	return p.print(out)
}

func describeSpell(s history.Spell) string {
	// A simulator's clock starts at zero, and not in 1970.
	const year2001 = 1e9
	span := fmt.Sprintf("from %s to %s", history.Duration(s.Start), history.Duration(s.End))
	if s.Start > year2001 {
		span = time.Unix(s.Start, 0).Format("Mon 2 Jan 15:04") + " to " + time.Unix(s.End+59, 0).Format("15:04")
	}
	return span + ": " + history.Duration(s.ContendedS)
}
