package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

func newDoctor() *cobra.Command {
	c := &cobra.Command{
		Use:   "doctor",
		Short: "Check whether each radio can be tuned",
		Long: `Checks the driver, the counters, both levers, the probes and the stock values, and gives
the fix for each problem. It changes nothing, and fails if a radio cannot be tuned.`,
		Example: "  sudo cwtune doctor",
	}
	asJSON := c.Flags().Bool("json", false, "write JSON")
	settings := addSettings(c, config.Locate(), interfaceFlag, hostapdConfigFlag)

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, err := settings.load()
		if err != nil {
			return err
		}
		d := diagnose(cfg)
		if len(d.Radios) == 0 { // else they are among the first one's notes
			for _, warning := range cfg.Warnings(nil) {
				warn(c, warning)
			}
		}
		if *asJSON {
			err = text.WriteJSON(c.OutOrStdout(), d)
		} else {
			err = printDiagnosis(c.OutOrStdout(), d)
		}
		if err == nil && !d.OK {
			return errReported
		}
		return err
	}
	return c
}

// A diagnosis says whether tuning can work on this machine.
type diagnosis struct {
	// OK means that there are radios, and that every one can be tuned.
	OK bool `json:"ok"`
	// Problem says why there are none.
	Problem string              `json:"problem,omitempty"`
	Radios  []control.Diagnosis `json:"radios"`
	// Only the running daemon can see the Site, and each interface's Peers.
	Site  *peers.Status            `json:"site,omitempty"`
	Peers map[string][]report.Peer `json:"peers,omitempty"`
	// Hidden says why the site has no names, if it has none.
	Hidden string `json:"hidden,omitempty"`
}

func diagnose(cfg *config.Config) diagnosis {
	sys := control.ThisSystem()
	all, _ := sys.AllRadios() // Diagnose meets any error
	radios, err := sys.Diagnose(cfg)
	d := diagnosis{OK: err == nil, Radios: []control.Diagnosis{}, Peers: map[string][]report.Peer{}}
	if err != nil {
		d.Problem = err.Error()
	}
	for _, r := range radios {
		if advice := report.NewSetup(cfg, all).DryRun(r.Interfaces[0]); advice != "" {
			r.Notes = append(r.Notes, advice)
		}
		d.OK, d.Radios = d.OK && len(r.Problems) == 0, append(d.Radios, r)
	}
	d.addDaemon(cfg)
	return d
}

func (d *diagnosis) addDaemon(cfg *config.Config) {
	shared := cfg.Shared()
	status, _ := fetchStatus(cfg) // without a daemon it is empty
	for _, r := range status.Radios {
		// The daemon's capabilities count, and not this process's.
		if at := slices.IndexFunc(d.Radios, func(own control.Diagnosis) bool { return own.Interfaces[0] == r.Interface }); at >= 0 {
			d.Radios[at].ProbeProblem = r.ProbeProblem
		}
		if shared.Site != (config.Site{}) {
			d.Peers[r.Interface] = r.Peers
		}
	}
	if shared.Site == (config.Site{}) {
		return
	}
	d.Site, d.Hidden = status.Site, status.Hidden
	if problem := peers.Check(shared.Site); problem != nil && d.Site == nil {
		d.OK, d.Site = false, &peers.Status{Problems: []peers.Problem{*problem}}
	}
	d.Site = cmp.Or(d.Site, &peers.Status{Problems: []peers.Problem{{
		Cause: peers.CannotListen, Message: "no running cwtune has these settings: run " + host.Service("restart"),
	}}})
}

func printDiagnosis(out io.Writer, d diagnosis) error {
	if d.Problem != "" {
		return errors.New(d.Problem)
	}
	p := newPage(out)
	works := map[bool]string{true: "works", false: "does not work"}
	queue := func(q radio.Queue) string { return fmt.Sprintf("%v (AIFS %d, TXOP %d)", q.Window, q.AIFS, q.TXOP) }
	for _, r := range d.Radios {
		style, state := green, "can be tuned"
		if r.LeftChanged {
			style, state = red, "was left changed"
		} else if len(r.Problems) > 0 {
			style, state = red, "cannot be tuned"
		}
		p.heading(r.Interfaces[0], style, state, fmt.Sprintf("%s, %s, %d MHz", r.Radio, r.Driver, r.FreqMHz))
		p.row("networks", fmt.Sprintf("%s; %d stations", strings.Join(r.Interfaces, ", "), r.Stations))

		counters := map[bool][]string{}
		for _, name := range slices.Sorted(maps.Keys(r.Counters)) {
			counters[r.Counters[name]] = append(counters[r.Counters[name]], name)
		}
		p.row("counters", cmp.Or(strings.Join(counters[true], ", "), "none"))
		if len(counters[false]) > 0 {
			p.row("missing", strings.Join(counters[false], ", "))
		}
		p.row("levers", fmt.Sprintf("clients (hostapd) %s; AP's queue (nl80211) %s", works[r.ClientsLever], works[r.APLever]))
		p.row("probes", cmp.Or(r.ProbeProblem, "allowed"))
		if r.InForce != nil {
			p.row("in force", r.InForce.String())
		}
		p.row("stock", fmt.Sprintf("best effort: clients %v, AP %s", r.Stock.Clients.BestEffort, queue(r.Stock.AP.BestEffort)))
		p.row("", fmt.Sprintf("background: clients %v, AP %s", r.Stock.Clients.Background, queue(r.Stock.AP.Background)))
		p.row("stock from", cmp.Or(r.StockFrom, "assumed"))
		p.facts(report.PeerFacts(d.Peers[r.Interfaces[0]]))
		p.rows("problem", r.Problems)
		p.rows("note", r.Notes)
	}
	siteStatus(p, d.Site)
	p.note(d.Hidden)
	return p.print(out)
}
