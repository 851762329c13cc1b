package main

import (
	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/spf13/cobra"
)

func newRestore() *cobra.Command {
	c := &cobra.Command{
		Use:   "restore",
		Short: "Put the windows back to stock after a crash",
		Long: `Sets each radio's windows to the values in its hostapd.conf. It is needed only
after cwtune was killed; the service runs it by itself.`,
		Example: "  sudo cwtune restore",
	}
	settings := addSettings(c, config.Locate(), interfaceFlag, hostapdConfigFlag)
	ifChanged := c.Flags().Bool("if-changed", false, "touch only radios that cwtune left changed")

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, err := settings.salvage()
		if err != nil {
			return err
		}
		return agent.Restore((*agent.Config)(cfg), *ifChanged, c.OutOrStdout())
	}
	return c
}
