package main

import (
	"errors"
	"fmt"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/spf13/cobra"
)

// newRPCD is OpenWrt's ubus object, as a plugin of rpcd. No method takes arguments.
func newRPCD() *cobra.Command {
	c := &cobra.Command{Use: "rpcd list|call METHOD", Hidden: true}
	settings := addSettings(c, config.Locate(), socketFlag)

	c.RunE = func(c *cobra.Command, args []string) error {
		out := c.OutOrStdout()
		if len(args) == 1 && args[0] == "list" {
			return printJSON(out, map[string]struct{}{"status": {}, "report": {}})
		}
		cfg, err := settings.salvage()
		switch {
		case err != nil:
		case len(args) != 2 || args[0] != "call":
			return errors.New("rpcd runs this as `list` or `call METHOD`: try `ubus call cwtune status`")
		case args[1] == "status":
			var status report.Status
			if status, err = fetchStatus(cfg); err == nil {
				return printJSON(out, status)
			}
		case args[1] == "report":
			var r report.Report
			if r, err = report.FetchReport(cfg.Shared().StatusSocket); err == nil {
				return printJSON(out, r)
			}
		default:
			return fmt.Errorf("there is no method %s: use status or report", plain.Quote(args[1]))
		}
		// rpcd passes on nothing but a JSON object.
		return printJSON(out, map[string]string{"error": err.Error()})
	}
	return c
}
