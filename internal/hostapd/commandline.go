package hostapd

import (
	"path"
	"strings"
)

// A commandLine is what hostapd's main makes of its arguments.
type commandLine struct {
	// files configure a radio each. names replace the interface lines of the first few.
	files, names []string
	// parts come from -b, and configure one BSS each.
	parts        []part
	globalSocket string
	daemonized   bool
}

type part struct{ phy, file string }

// program returns the name that a process was started under, and its arguments.
func program(args []string) (string, []string) {
	if path.Base(args[0]) == "wpad" && len(args) > 1 {
		args = args[1:] // OpenWrt's multi-call binary
	}
	return path.Base(args[0]), args[1:]
}

// optionsWithValues is from the getopt string of hostapd 2.9 to 2.12.
const optionsWithValues = "befgGiPuz"

// parseCommandLine follows getopt. hostapd splits the values of -b and -i in place,
// so /proc shows their pieces as further arguments.
func parseCommandLine(args []string, isInterface func(string) bool) (c commandLine) {
	next := func() (arg string) {
		if len(args) > 0 {
			arg, args = args[0], args[1:]
		}
		return arg
	}
	for len(args) > 0 {
		arg := next()
		if arg == "--" {
			c.files = append(c.files, args...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			c.files = append(c.files, arg)
			continue
		}
		at := strings.IndexAny(arg, optionsWithValues)
		if at < 0 {
			c.daemonized = c.daemonized || strings.Contains(arg, "B")
			continue
		}
		c.daemonized = c.daemonized || strings.Contains(arg[:at], "B")
		value := arg[at+1:]
		if value == "" {
			value = next()
		}
		switch arg[at] {
		case 'g':
			c.globalSocket = value
		case 'b':
			phy, file, whole := strings.Cut(value, ":")
			if !whole {
				file = next()
			}
			c.parts = append(c.parts, part{phy, file})
		case 'i':
			c.names = append(c.names, strings.Split(value, ",")...)
			for len(args) > 1 && isInterface(args[0]) {
				c.names = append(c.names, next())
			}
		}
	}
	return c
}
