package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/spf13/cobra"
)

// An output writes a command's result as its flags ask.
type output struct {
	command           *cobra.Command
	asJSON, anonymous bool
	// about is set if the result is anonymous. interfaces are the names that it may hold.
	about      *about
	interfaces []string
}

// An about is what the reader of an anonymous result needs to know of its machine.
type about struct {
	Cwtune string             `json:"cwtune"`
	Kernel string             `json:"kernel,omitempty"`
	Radios []control.Software `json:"radios,omitempty"`
}

func addOutput(c *cobra.Command) *output {
	o := &output{command: c}
	c.Flags().BoolVar(&o.asJSON, "json", false, "write JSON")
	c.Flags().BoolVar(&o.anonymous, "anonymous", false, "add the versions in use, and leave out names and addresses")
	return o
}

// describe looks at this machine, if the result is to be anonymous. cfg is nil where the result may be another machine's.
func (o *output) describe(cfg *config.Config) {
	if !o.anonymous {
		return
	}
	o.about = &about{Cwtune: currentVersion()}
	if cfg == nil {
		return
	}
	sys := control.ThisSystem()
	defer sys.Close()
	o.about.Kernel, o.about.Radios = control.KernelRelease(), sys.Software(cfg)
	radios, _ := sys.AllRadios() // without any, only the result's own names can appear
	for _, r := range radios {
		o.mentions(control.InterfaceNames(r)...)
	}
}

func (o *output) mentions(interfaces ...string) {
	for _, name := range interfaces {
		if !slices.Contains(o.interfaces, name) {
			o.interfaces = append(o.interfaces, name)
		}
	}
}

// write calls one of the two functions. The JSON must hold the about itself.
func (o *output) write(asJSON, asText func(io.Writer) error) error {
	printResult := asText
	if o.asJSON {
		printResult = asJSON
	}
	if !o.anonymous {
		return printResult(o.command.OutOrStdout())
	}
	var whole strings.Builder
	if !o.asJSON {
		whole.WriteString(o.about.String() + "\n")
	}
	err := printResult(&whole)
	_, writeErr := io.WriteString(o.command.OutOrStdout(), o.mask(whole.String()))
	return errors.Join(err, writeErr)
}

func (o *output) mask(text string) string {
	if !o.anonymous {
		return text
	}
	return report.Mask(text, o.interfaces)
}

// maskError is for the errors and warnings that would be copied along with the result.
func (o *output) maskError(err error) error {
	if err == nil || !o.anonymous {
		return err
	}
	return errors.New(o.mask(err.Error()))
}

func (a *about) String() string {
	var p page
	p.heading("cwtune", "", "anonymous", "version "+a.Cwtune)
	if a.Kernel != "" {
		p.row("kernel", a.Kernel)
	}
	for _, r := range a.Radios {
		p.row("radio", fmt.Sprintf("%s: driver %s, hostapd %s", r.Interface, r.Driver, cmp.Or(r.Hostapd, "unknown (it may take root to ask)")))
	}
	return p.String()
}
