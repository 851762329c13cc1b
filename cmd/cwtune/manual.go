package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// cobra's own generator would add a Markdown parser to the router's binary.
func newManual() *cobra.Command {
	return &cobra.Command{
		Use:    "man",
		Short:  "Print the manual page",
		Hidden: true,
		RunE: func(c *cobra.Command, _ []string) error {
			_, err := io.WriteString(c.OutOrStdout(), manual(c.Root()))
			return err
		},
	}
}

var roff = strings.NewReplacer(`\`, `\e`, "-", `\-`, "\n.", "\n\\&.", "\n'", "\n\\&'").Replace

func manual(root *cobra.Command) string {
	var b strings.Builder
	example := func(c *cobra.Command) {
		if c.Example != "" {
			fmt.Fprintf(&b, ".PP\n.EX\n%s\n.EE\n", roff(c.Example))
		}
	}
	fmt.Fprintf(&b, ".TH CWTUNE 8 \"\" \"cwtune %s\"\n.SH NAME\ncwtune \\- %s\n", root.Version, roff(root.Short))
	fmt.Fprintf(&b, ".SH SYNOPSIS\n.B cwtune\n.I command\n.RI [ flags ]\n.SH DESCRIPTION\n%s\n", roff(root.Long))
	example(root)
	b.WriteString(".SH COMMANDS\n")
	for _, c := range root.Commands() {
		if !c.IsAvailableCommand() {
			continue
		}
		fmt.Fprintf(&b, ".SS %s\n%s\n", roff(c.Use), roff(strings.TrimSpace(c.Long)))
		example(c)
		c.Flags().VisitAll(func(f *pflag.Flag) {
			argument, usage := pflag.UnquoteUsage(f)
			if !slices.Contains([]string{"", "false", "0s"}, f.DefValue) {
				usage += " (default " + f.DefValue + ")"
			}
			fmt.Fprintf(&b, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff("--"+f.Name), argument, roff(usage))
		})
	}
	fmt.Fprintf(&b, ".SH FILES\n.TP\n.I %s\nThe optional configuration.\n.SH SEE ALSO\n.BR hostapd (8),\n.BR iw (8)\n", config.DefaultPath)
	return b.String()
}
