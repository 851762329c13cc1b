package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/spf13/cobra"
)

// ubusd cuts off a sender of over 1 MiB, which takes rpcd, and so LuCI, off the bus.
// Its binary form is up to twice the size of the JSON.
const mostReplyBytes = 400_000

// newRPCD is OpenWrt's ubus object, as a plugin of rpcd. No method takes arguments.
func newRPCD() *cobra.Command {
	c := &cobra.Command{Use: "rpcd list|call METHOD", Hidden: true}
	settings := addSettings(c, config.Locate(), socketFlag)

	c.RunE = func(c *cobra.Command, args []string) error {
		out := c.OutOrStdout()
		if len(args) == 1 && args[0] == "list" {
			return printJSON(out, map[string]struct{}{"status": {}, "report": {}})
		}
		if len(args) != 2 || args[0] != "call" {
			return errors.New("rpcd runs this as `list` or `call METHOD`: try `ubus call cwtune status`")
		}
		// rpcd drops standard error, and passes on nothing but a JSON object.
		cfg, mistake, err := settings.read()
		switch {
		case err != nil:
		case args[1] == "status":
			var status report.Status
			if status, err = fetchStatus(cfg); err == nil {
				status.Warnings = withFaultsOf(cfg, mistake, status.Warnings)
				return reply(out, status.Within(mostReplyBytes))
			}
		case args[1] == "report":
			var r report.Report
			if r, _, err = fetchReport(cfg); err == nil {
				return reply(out, r.Within(mostReplyBytes))
			}
		default:
			return fmt.Errorf("there is no method %s: use status or report", text.Quote(args[1]))
		}
		return reply(out, failure{err.Error(), withFaultsOf(cfg, mistake, nil)})
	}
	return c
}

type failure struct {
	Error    string   `json:"error"`
	Warnings []string `json:"warnings,omitempty"`
}

func reply[T report.Status | report.Report | failure](out io.Writer, value T) error {
	data, err := json.Marshal(value)
	if len(data) > mostReplyBytes {
		return printJSON(out, failure{Error: "the answer is too large for ubus: run `cwtune status` or `cwtune report` in a shell"})
	}
	if err == nil {
		_, err = fmt.Fprintf(out, "%s\n", data)
	}
	return err
}
