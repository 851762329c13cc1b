package main

import (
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

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, err, _ := settings.read()
		if err != nil {
			return err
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
		if site := cfg.Shared().Site; site != (config.Site{}) {
			if err := peers.CheckKeys(site.KeyFile); err != nil {
				return err
			}
		}
		if !*show {
			return nil
		}
		text := cfg.TOML()
		if !cfg.AnyEnabled() {
			text += stopMark
		}
		_, err = io.WriteString(c.OutOrStdout(), text)
		return err
	}
	return c
}
