package main

import (
	"fmt"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/spf13/cobra"
)

func newRestore() *cobra.Command {
	c := &cobra.Command{
		Use:   "restore",
		Short: "Put the windows back to stock after a crash",
		Long: `Sets each radio's windows to the values in its hostapd.conf. It is needed only
after cwtune was killed; the systemd unit runs it by itself.`,
		Example: "  sudo cwtune restore",
		Args:    cobra.NoArgs,
	}
	load := addSettings(c, agent.DefaultConfigPath, interfaceFlag, hostapdConfigFlag)
	ifChanged := c.Flags().Bool("if-changed", false, "touch only radios that cwtune left changed")

	c.RunE = func(c *cobra.Command, _ []string) error {
		config, err := load()
		if err != nil && *ifChanged {
			// A mistake in the file must not keep stock from coming back.
			fmt.Fprintln(c.ErrOrStderr(), "cwtune: using the default settings:", plain.Text(err.Error()))
			config, err = agent.DefaultConfig(), nil
		}
		if err != nil {
			return err
		}
		return agent.Restore(config, *ifChanged, c.OutOrStdout())
	}
	return c
}
