package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

func newStatus() *cobra.Command {
	c := &cobra.Command{
		Use:     "status",
		Short:   "Show who is lagging now, and what the daemon is doing",
		Long:    "Asks the daemon over a local socket about the last minute. It changes nothing. Only\nroot and the daemon's own user see names and addresses.",
		Example: "  cwtune status --watch",
	}
	out := addOutput(c)
	watch := c.Flags().Bool("watch", false, "show it again every second")
	settings := addSettings(c, config.Locate(), socketFlag)

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, mistake, err := settings.read()
		if err != nil {
			return out.maskError(err)
		}
		out.describe(cfg)
		show := func() error {
			status, err := fetchStatus(cfg)
			status.Warnings = withFaultsOf(cfg, mistake, status.Warnings)
			if out.anonymous {
				status.HideNames()
			}
			if err != nil {
				for _, warning := range status.Warnings {
					warn(c, warning)
				}
				return out.maskError(err)
			}
			return writeStatus(out, status)
		}
		if !*watch {
			return show()
		}
		for ; ; time.Sleep(time.Second) {
			if isTerminal(c.OutOrStdout()) && !out.asJSON {
				fmt.Fprint(c.OutOrStdout(), "\x1b[H\x1b[2J")
			}
			// The daemon may only be restarting.
			if err := show(); err != nil {
				fmt.Fprintln(c.ErrOrStderr(), text.Message(err.Error()))
			}
		}
	}
	return c
}

func writeStatus(out *output, status report.Status) error {
	for _, r := range status.Radios {
		out.mentions(r.Interface)
	}
	return out.write(func(w io.Writer) error {
		return text.WriteJSON(w, struct {
			About *about `json:"about,omitempty"`
			report.Status
		}{out.about, status})
	}, func(w io.Writer) error { return printStatus(w, status) })
}

// fetchStatus adds what the daemon cannot know: that it is dead, or has not been
// given a radio that is changed.
func fetchStatus(cfg *config.Config) (report.Status, error) {
	status, err := report.FetchStatus(cfg.Shared().StatusSocket)
	err = report.ExplainAbsence(err, cfg)
	ownerships := control.ThisSystem().Ownerships(cfg)
	for _, name := range slices.Sorted(maps.Keys(ownerships)) {
		c := ownerships[name]
		if err != nil {
			err = errors.Join(err, fmt.Errorf("%s: %v", name, c))
		} else if c.Changed && !slices.ContainsFunc(status.Radios, func(r report.RadioStatus) bool { return r.Interface == name }) {
			status.Warnings = append(status.Warnings, fmt.Sprintf("%s: %v", name, c))
		}
	}
	return status, err
}

// withFaultsOf adds what is wrong in the file to a daemon's warnings. The daemon may
// not have read it: on OpenWrt it runs on a copy.
func withFaultsOf(cfg *config.Config, mistake error, warnings []string) []string {
	if mistake != nil {
		message := text.Message(mistake.Error())
		if !slices.ContainsFunc(warnings, func(known string) bool { return strings.HasSuffix(known, message) }) {
			warnings = append(warnings, "the configuration is refused, and of its changes only an off switch can take effect: "+message)
		}
	}
	for _, warning := range cfg.Faults() {
		if !slices.Contains(warnings, warning) {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

var modeStyles = map[report.Mode]string{report.ModeTuning: green, report.ModeDryRun: yellow, report.ModeBlocked: red}

func printStatus(out io.Writer, status report.Status) error {
	p := newPage(out)
	if len(status.Radios) == 0 || status.Waiting != "" {
		p.heading("cwtune", yellow, "waiting", "version "+status.Version)
		p.row("reason", cmp.Or(status.Waiting, "the first poll is under way"))
	}
	if len(status.Warnings) > 0 {
		p.heading("cwtune", red, "needs attention", "version "+status.Version)
		p.rows("warning", status.Warnings)
	}
	for i := range status.Radios {
		radioStatus(p, &status.Radios[i])
	}
	siteStatus(p, status.Site)
	p.note(status.Hidden)
	return p.print(out)
}

func siteStatus(p *page, site *peers.Status) {
	if site == nil {
		return
	}
	style, state := green, fmt.Sprintf("%d other members", len(site.Members))
	if len(site.Members) == 1 {
		state = "1 other member"
	}
	if len(site.Problems) > 0 {
		style = red
	}
	p.heading("site", style, state, "listening on "+cmp.Or(site.Address, "nothing yet"))
	for _, m := range site.Members {
		p.row("member", m.String())
	}
	for _, problem := range site.Problems {
		p.row("problem", problem.Message)
	}
}

func radioStatus(p *page, r *report.RadioStatus) {
	p.heading(r.Interface, modeStyles[r.Mode], string(r.Mode), fmt.Sprintf("%s, %s, %d MHz", r.Radio, r.Driver, r.FreqMHz))
	if r.Lagging != "" {
		p.line(p.styled(red, text.Plain(r.Lagging)))
	}
	deviceRows(p, r.Stations, 0, true)
	if r.ProbeProblem != "" {
		p.row("probes", r.ProbeProblem)
	}
	if r.Ownership != "" {
		p.row("beware", r.Ownership)
	}
	p.facts(r.Describe())
	p.rows("cannot tune", r.Obstacles)
	if r.Estimate != nil {
		p.rows("assuming", r.Estimate.Assumptions)
	}
	if len(r.Changes) > 0 {
		p.row("last change", when.Clock(r.Changes[0].Time.Unix()))
	}
}
