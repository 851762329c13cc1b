package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/cwtune/cwtune/agent"
	"github.com/spf13/cobra"
)

func newRun() *cobra.Command {
	c := &cobra.Command{
		Use:   "run",
		Short: "Tune every access point on this machine",
		Long: `Tunes every access-point radio until it is stopped, and then restores stock.
It waits for radios and for hostapd to appear. SIGHUP reloads the configuration.`,
		Example: `  cwtune run --dry-run --record trace.jsonl
  sudo cwtune run --interface wlan0 --max-cw 255`,
		Args: cobra.NoArgs,
	}
	c.Flags().Bool("dry-run", false, "change nothing, and print the hostapd.conf lines to use")
	load := addSettings(c, agent.DefaultConfigPath, interfaceFlag, intervalFlag, modelFlag, maxCWFlag, assumeFlag,
		recordFlag, logFormatFlag, metricsFlag, socketFlag, hostapdConfigFlag)
	wait := c.Flags().Bool("wait", false, "keep running if the kernel has no nl80211 yet, as at boot")

	c.RunE = func(c *cobra.Command, _ []string) error {
		ctx, stop := untilStopped(c)
		defer stop()
		saveMemory()
		reload := make(chan os.Signal, 1)
		signal.Notify(reload, syscall.SIGHUP)
		return agent.Daemon{
			Load: load, Reload: reload, Log: c.ErrOrStderr(), Advice: c.OutOrStdout(), Version: currentVersion(), Wait: *wait,
		}.Run(ctx)
	}
	return c
}
