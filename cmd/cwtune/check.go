package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/spf13/cobra"
)

// stopMark tells OpenWrt's init script not to start the service.
const stopMark = "# No radio is enabled.\n"

func newCheck() *cobra.Command {
	c := &cobra.Command{
		Use:   "check",
		Short: "Check the configuration",
		Long: `Fails if the configuration has a mistake, and warns of settings that do nothing.
The service runs it on a reload.`,
		Example: "  cwtune check --config new.toml",
	}
	settings := addSettings(c, config.Locate())
	show := c.Flags().Bool("print", false, "write the settings as TOML")
	service := c.Flags().Bool("service", false, "only warn of what costs no more than the site, as the service does")
	lastGood := c.Flags().String("last-good", "", "after a mistake, print the settings in `FILE` with the off switches of the new ones")

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, mistake, _ := settings.read()
		if mistake != nil && *lastGood != "" {
			return errors.Join(mistake, printSettings(c.OutOrStdout(), fallBack(*lastGood, cfg)))
		}
		if mistake != nil {
			return mistake
		}
		sys := control.ThisSystem()
		defer sys.Close()
		radios, _ := sys.AllRadios() // a file can be checked on any machine
		for _, warning := range cfg.Warnings(radios) {
			warn(c, warning)
		}
		if s := cfg.Shared(); s.MaxCW <= s.Stock.Clients.Min {
			warn(c, fmt.Sprintf("max_cw is %d, which is at or below the usual stock (%d), so no window can be raised", s.MaxCW, s.Stock.Clients.Min))
		}
		if problem := peers.Check(cfg.Shared().Site); problem != nil && (*service || *show) {
			warn(c, problem.Message)
		} else if problem != nil {
			return errors.New(problem.Message)
		}
		if !*show {
			return nil
		}
		return printSettings(c.OutOrStdout(), cfg)
	}
	return c
}

// fallBack returns the settings to run on when a file is refused. With no good ones,
// as after a reboot, the rest of that file serves for a dry run.
func fallBack(lastGood string, refused *config.Config) *config.Config {
	if old, err := config.Load(lastGood); err == nil {
		return old.SwitchedOffBy(refused)
	}
	refused.ForceDryRun()
	return refused
}

func printSettings(out io.Writer, cfg *config.Config) error {
	text := cfg.TOML()
	if !cfg.AnyEnabled() {
		text += stopMark
	}
	_, err := io.WriteString(out, text)
	return err
}
