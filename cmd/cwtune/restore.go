package main

import (
	"os/signal"
	"syscall"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/spf13/cobra"
)

func newRestore() *cobra.Command {
	c := &cobra.Command{
		Use:   "restore",
		Short: "Put the windows back to stock after a crash",
		Long: `Sets each radio back to the values that cwtune recorded before it changed them,
or else to those in hostapd's file. It is needed only after cwtune was killed; the
service runs it by itself.`,
		Example: "  sudo cwtune restore",
	}
	settings := addSettings(c, config.Locate(), interfaceFlag, hostapdConfigFlag)
	ifChanged := c.Flags().Bool("if-changed", false, "touch only radios that cwtune left changed")
	wait := c.Flags().Duration("wait", 0, "first wait up to `TIME` for a cwtune that is stopping")

	c.RunE = func(c *cobra.Command, _ []string) error {
		signal.Ignore(syscall.SIGPIPE)
		defer neverBlock(c)()
		cfg, err := settings.salvage()
		if err != nil {
			return err
		}
		for deadline := time.Now().Add(*wait); time.Now().Before(deadline) && beingTuned(cfg); {
			time.Sleep(200 * time.Millisecond)
		}
		return control.ThisSystem().Restore(cfg, *ifChanged, c.OutOrStdout())
	}
	return c
}

func beingTuned(cfg *config.Config) bool {
	for _, c := range control.ThisSystem().Ownerships(cfg) {
		if c.Held && c.Changed {
			return true
		}
	}
	return false
}
