package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
)

func newRun() *cobra.Command {
	c := &cobra.Command{
		Use:   "run",
		Short: "Tune every access point on this machine",
		Long: `Tunes every access-point radio until it is stopped, and then restores stock.
Tuning begins with a trial against stock, unless --trial=false is given.
It waits for radios and for hostapd to appear. SIGHUP reloads the configuration.`,
		Example: `  cwtune run --dry-run --record trace.jsonl
  sudo cwtune run --interface wlan0 --max-cw 255`,
	}
	settings := addSettings(c, config.Locate(), dryRunFlag, trialFlag, probeFlag, interfaceFlag, intervalFlag, goalFlag, modelFlag, maxCWFlag, assumeFlag,
		recordFlag, logFormatFlag, syslogFlag, metricsFlag, socketFlag, hostapdConfigFlag)
	wait := c.Flags().Bool("wait", false, "keep running if the kernel has no nl80211 yet, as at boot")

	c.RunE = func(c *cobra.Command, _ []string) error {
		ctx, stop := untilStopped(c)
		defer stop()
		saveMemory()
		reload := make(chan os.Signal, 1)
		signal.Notify(reload, syscall.SIGHUP)
		return agent.Daemon{
			Load: settings.load, Reload: reload, Log: c.ErrOrStderr(), Version: currentVersion(), Wait: *wait,
		}.Run(ctx)
	}
	return c
}
