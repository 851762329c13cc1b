package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
)

// ubusd cuts off a sender of over 1 MiB, which takes rpcd, and so LuCI, off the bus.
// Its binary form is up to twice the size of the JSON.
const mostReplyBytes = 400_000

// newRPCD is OpenWrt's ubus object, as a plugin of rpcd. The report takes the keys of a report.Question.
func newRPCD() *cobra.Command {
	c := &cobra.Command{Use: "rpcd list|call METHOD", Hidden: true}
	settings := addSettings(c, config.Locate(), socketFlag)

	c.RunE = func(c *cobra.Command, args []string) error {
		out := c.OutOrStdout()
		if len(args) == 1 && args[0] == "list" {
			// rpcd takes each argument's type from its example.
			example := report.Question{Since: "-6d", Until: "now", Devices: []string{"name"}, Interface: "wlan0", Most: 12, Pin: "mac", Lanes: true, Whole: true}
			return text.WriteJSON(out, map[string]report.Question{"status": {}, "report": example})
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
				status.Fit(mostReplyBytes)
				return reply(out, status)
			}
		case args[1] == "report":
			var r report.Report
			if r, err = reportForUbus(cfg, c.InOrStdin()); err == nil {
				return reply(out, r)
			}
		default:
			return fmt.Errorf("there is no method %s: use status or report", text.Quote(args[1]))
		}
		return reply(out, failure{err.Error(), withFaultsOf(cfg, mistake, nil)})
	}
	return c
}

func reportForUbus(cfg *config.Config, arguments io.Reader) (r report.Report, _ error) {
	var question report.Question
	if err := json.NewDecoder(arguments).Decode(&question); err != nil && !errors.Is(err, io.EOF) {
		return r, fmt.Errorf("the arguments cannot be read: %w", err)
	}
	q, err := question.Read(time.Now())
	if err == nil {
		r, _, err = fetchReport(cfg, q)
	}
	r.Fit(mostReplyBytes, q.Pin)
	return r, err
}

type failure struct {
	Error    string   `json:"error"`
	Warnings []string `json:"warnings,omitempty"`
}

func reply[T report.Status | report.Report | failure](out io.Writer, value T) error {
	var data bytes.Buffer
	err := text.WriteJSON(&data, value)
	if data.Len() > mostReplyBytes {
		return text.WriteJSON(out, failure{Error: "the answer is too large for ubus: run `cwtune status` or `cwtune report` in a shell"})
	}
	if err == nil {
		_, err = data.WriteTo(out)
	}
	return err
}
