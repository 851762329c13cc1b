package hostapd

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// usualFiles are where Debian, a manual set-up and OpenWrt keep the configuration.
var usualFiles = []string{"/etc/hostapd/*.conf", "/etc/hostapd.conf", "/var/run/hostapd-*.conf"}

// FindConfig returns the configuration of the radio that has the given interface:
// the file that a running hostapd was started with, or else one in a usual place.
func FindConfig(interfaceName string) (Config, error) {
	return findConfig("/", interfaceName)
}

func findConfig(root, interfaceName string) (Config, error) {
	var usual []string
	for _, pattern := range usualFiles {
		paths, _ := filepath.Glob(filepath.Join(root, pattern))
		usual = append(usual, paths...)
	}

	var unreadable error
	for tier, paths := range [][]string{runningFiles(root), usual} {
		var found []Config
		for _, path := range paths {
			config, err := ReadConfig(path)
			if _, ours := config.BSS(interfaceName); ours && err != nil {
				return Config{}, err
			} else if ours {
				found = append(found, config)
			} else if err != nil && config.BSSes == nil && unreadable == nil {
				unreadable = err
			}
		}
		for _, other := range found {
			if other.Stock != found[0].Stock {
				return Config{}, fmt.Errorf("%s and %s both configure %s, with different values: name the right one with hostapd_config",
					found[0].Path, other.Path, interfaceName)
			}
		}
		if len(found) > 0 {
			return found[0], nil
		}
		if tier == 0 && unreadable != nil {
			break // a look-alike must not stand in for the file that hostapd really uses
		}
	}
	switch {
	case errors.Is(unreadable, fs.ErrPermission):
		return Config{}, fmt.Errorf("cannot read the stock values: %w; run as root, or let this user read the file", unreadable)
	case unreadable != nil:
		return Config{}, fmt.Errorf("cannot read the stock values: %w; name a readable file with hostapd_config", unreadable)
	}
	return Config{}, fmt.Errorf("no hostapd configuration has interface=%s: start hostapd, or name its file with hostapd_config", interfaceName)
}

// runningFiles returns the configuration files on the command lines of running hostapds.
func runningFiles(root string) []string {
	var files []string
	processes, _ := filepath.Glob(filepath.Join(root, "proc/[0-9]*"))
	for _, process := range processes {
		commandLine, _ := os.ReadFile(filepath.Join(process, "cmdline"))
		args := strings.Split(strings.TrimRight(string(commandLine), "\x00"), "\x00")
		if filepath.Base(args[0]) != "hostapd" {
			continue
		}
		for _, file := range fileArguments(args[1:]) {
			if filepath.IsAbs(file) {
				files = append(files, filepath.Join(root, file))
			} else if dir := startDir(process); dir != "" {
				files = append(files, filepath.Join(root, dir, file))
			}
		}
	}
	return files
}

// startDir returns the folder that a process was started in. A daemon has moved to
// the root since, but its environment remembers.
func startDir(process string) string {
	environment, _ := os.ReadFile(filepath.Join(process, "environ"))
	dir, _ := os.Readlink(filepath.Join(process, "cwd"))
	for entry := range strings.SplitSeq(string(environment), "\x00") {
		if started, ok := strings.CutPrefix(entry, "PWD="); ok && (dir == "/" || dir == "") {
			return started
		}
	}
	return dir
}

// fileArguments drops hostapd's options, and the values of those that take one.
func fileArguments(args []string) []string {
	var files []string
	for i := 0; i < len(args); i++ {
		if !strings.HasPrefix(args[i], "-") {
			files = append(files, args[i])
		} else if strings.IndexAny(args[i], "befgGiPuz") == len(args[i])-1 {
			i++
		}
	}
	return files
}
