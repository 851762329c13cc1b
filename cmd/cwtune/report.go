package main

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
)

func newReport() *cobra.Command {
	c := &cobra.Command{
		Use:   "report [FOLDER|FILE|-]...",
		Short: "Say who lagged, when and why, and whether tuning is worth it here",
		Long: `Sums up the daemon's history of a week, and ends with a verdict and the command that acts
on it. If the daemon is stopped, it reads the history that the daemon saved. It
changes nothing. Only root and the daemon's own user see names and addresses.

It can read recorded traces instead, or copies of several access points'
histories, each in a folder of its own. Those give one timeline.

With --device, --since or --until, it answers for those devices and that time
alone, and explains each episode of lag. Times are local.`,
		Example: `  cwtune report
  cwtune report --device anna --since "monday 10:30" --until "monday 11:00"
  cwtune report --device anna histories/
  cwtune report --json trace.jsonl`,
		Args: cobra.ArbitraryArgs,
	}
	out := addOutput(c)
	var question report.Question
	c.Flags().StringArrayVar(&question.Devices, "device", nil, "answer for the devices with `TEXT` in a name or an address; give it again for more")
	c.Flags().StringVarP(&question.Since, "since", "S", "", "answer from `TIME` on, such as \"yesterday 2pm\"")
	c.Flags().StringVarP(&question.Until, "until", "U", "", "answer up to `TIME`")
	settings := addSettings(c, config.Locate(), socketFlag)

	c.RunE = func(_ *cobra.Command, args []string) error {
		for flag, typed := range map[string]string{"since": question.Since, "until": question.Until} {
			if typed == "" && c.Flags().Changed(flag) {
				return fmt.Errorf("--%s is empty: give a time, such as \"yesterday 2pm\"", flag)
			}
		}
		q, err := question.Read(time.Now())
		if err != nil {
			return err
		}
		r, err := settings.report(out, q, args)
		if err != nil {
			return out.maskError(err)
		}
		return writeReport(out, r, &q)
	}
	return c
}

func writeReport(out *output, r report.Report, q *report.Query) error {
	for i := range r.Radios {
		out.mentions(r.Radios[i].Interface)
		if ap := r.Radios[i].AP; ap != "" {
			out.mentions(ap)
		}
	}
	if out.anonymous {
		r.HideNames()
	}
	if r.Error != "" {
		return errors.Join(errors.New(r.Error), hiddenWhy(r.Hidden))
	}
	return out.write(func(w io.Writer) error {
		return text.WriteJSON(w, struct {
			About *about `json:"about,omitempty"`
			report.Report
		}{out.about, r})
	}, func(w io.Writer) error { return printReport(w, r, q) })
}

func hiddenWhy(words string) error {
	if words == "" {
		return nil
	}
	return errors.New(words)
}

// report asks the daemon, unless args name what to read.
func (s *source) report(out *output, q report.Query, args []string) (report.Report, error) {
	if len(args) > 0 {
		out.describe(nil)
		return s.reportOnFiles(q, args)
	}
	cfg, err := s.salvage()
	if err != nil {
		return report.Report{}, err
	}
	out.describe(cfg)
	r, absence, err := fetchReport(cfg, q)
	if absence != nil {
		warn(s.command, out.mask(absence.Error()))
	}
	return r, err
}
