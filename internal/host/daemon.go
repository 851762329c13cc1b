package host

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/text"
)

// A Daemon is a daemon, or the way in which one would be started.
type Daemon struct {
	// Service says that systemd or procd starts it. Args are its command otherwise.
	Service bool
	Args    []string
	// PID is zero if none runs.
	PID        int
	Privileged bool
}

// ThisDaemon returns the process that calls it.
func ThisDaemon() Daemon {
	p := Daemon{Args: []string{"cwtune", "run"}, PID: os.Getpid(), Privileged: os.Geteuid() == 0}
	if len(os.Args) > 1 && os.Args[1] == "run" {
		p.Args = os.Args
	}
	// procd leaves no mark in the environment, but only its command has both of these flags.
	p.Service = os.Getenv("NOTIFY_SOCKET") != "" || (OpenWrt() && slices.Contains(p.Args, "--wait") && slices.Contains(p.Args, "--syslog"))
	return p
}

// NoDaemon returns how one would be started here.
func NoDaemon() Daemon {
	installed := slices.ContainsFunc([]string{"/etc", "/lib", "/usr/lib"}, func(root string) bool {
		_, err := os.Stat(root + "/systemd/system/cwtune.service")
		return err == nil
	})
	return Daemon{Service: installed || OpenWrt(), Args: []string{os.Args[0], "run"}}
}

// Running reports whether the process exists.
func (p Daemon) Running() bool { return p.PID != 0 }

func asRoot(command string) string { return Either("sudo ", "") + command }

func (p Daemon) kill(options string) string {
	command := fmt.Sprint("kill ", options, p.PID)
	if p.Privileged {
		return asRoot(command)
	}
	return command
}

// Reload returns the command that puts edited settings in force.
func (p Daemon) Reload() string {
	switch {
	case p.Service && p.Running():
		return Service("reload")
	case p.Service:
		return Service("restart")
	case p.Running():
		return "`" + p.kill("-HUP ") + "`"
	}
	return p.RunAgain(p.Args)
}

// RunAgain returns the command that ends the process, and runs args as root in its place.
func (p Daemon) RunAgain(args []string) string {
	var words []string
	for _, arg := range args {
		words = append(words, text.Shell(arg))
	}
	command := asRoot(strings.Join(words, " "))
	if p.Running() {
		command = p.kill("") + " && sleep 1 && " + command // it takes a moment to give up its socket and port
	}
	return "`" + command + "`"
}

// Stop says how to end the process for good.
func (p Daemon) Stop() string {
	switch {
	case !p.Service && p.Running():
		return "run `" + p.kill("") + "`"
	case OpenWrt():
		return Set("enabled", "false")
	case !p.Service:
		return "stop cwtune wherever it runs. Under systemd, that is " + Service("disable --now")
	}
	return "run " + Service("disable --now")
}
