package host

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// ProcFS is where /proc is mounted. Tests put in their own.
type ProcFS string

// Proc is the running system.
const Proc ProcFS = "/proc"

// A Process is a folder of an ProcFS.
type Process string

// Process returns the process with an ID, which may not exist.
func (fs ProcFS) Process(pid int) Process {
	return Process(filepath.Join(string(fs), strconv.Itoa(pid)))
}

// Processes returns every process that can be seen.
func (fs ProcFS) Processes() (all []Process) {
	entries, _ := os.ReadDir(string(fs)) // without /proc there are none
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			all = append(all, fs.Process(pid))
		}
	}
	return all
}

// Sockets returns the names of the Unix sockets in our network namespace. An
// abstract one starts with @.
func (fs ProcFS) Sockets() (names []string) {
	const nameColumn = 7
	for line := range strings.Lines(Process(filepath.Join(string(fs), "self")).read("net/unix")) {
		if columns := strings.Fields(line); len(columns) == nameColumn+1 {
			names = append(names, columns[nameColumn])
		}
	}
	return names
}

// UID returns the effective user, or -1 if the process has gone.
func (p Process) UID() int {
	if uid, err := strconv.Atoi(p.status("Uid")[1]); err == nil {
		return uid
	}
	return -1
}

func (p Process) path(name string) string { return filepath.Join(string(p), name) }

func (p Process) self() Process { return Process(p.path("../self")) }

// read returns nothing if the process has gone, or is not ours to look at.
func (p Process) read(name string) string {
	data, _ := os.ReadFile(p.path(name))
	return string(data)
}

// Args returns the command line as it is now: a program may have written to it.
func (p Process) Args() []string {
	return strings.Split(strings.TrimRight(p.read("cmdline"), "\x00"), "\x00")
}

// Getenv returns a variable of the environment that the process started with.
func (p Process) Getenv(name string) string {
	for entry := range strings.SplitSeq(p.read("environ"), "\x00") {
		if value, ok := strings.CutPrefix(entry, name+"="); ok {
			return value
		}
	}
	return ""
}

// HasInterface reports whether the process can see a network interface.
func (p Process) HasInterface(name string) bool {
	for line := range strings.Lines(p.read("net/dev")) {
		if listed, _, ok := strings.Cut(line, ":"); ok && strings.TrimSpace(listed) == name {
			return true
		}
	}
	return false
}

// SharesNetwork is false of a process in another network namespace, whose wlan0 is
// not ours. Unlike ns/net, the files under net need no permission.
func (p Process) SharesNetwork() bool {
	theirs, err := os.Stat(p.path("net/unix"))
	ours, ourErr := os.Stat(p.self().path("net/unix"))
	return err != nil || ourErr != nil || os.SameFile(theirs, ours)
}

func (p Process) status(key string) []string {
	_, rest, _ := strings.Cut(p.read("status"), "\n"+key+":")
	line, _, _ := strings.Cut(rest, "\n")
	return append(strings.Fields(line), "", "")
}

func (p Process) hasNetAdmin(set string) bool {
	const capNetAdmin = 12
	capabilities, _ := strconv.ParseUint(p.status(set)[0], 16, 64)
	// Anyone can have every capability in a user namespace of their own.
	return capabilities&(1<<capNetAdmin) != 0 && p.read("uid_map") == p.self().read("uid_map")
}

// AdministersNetwork reports whether the process could change a radio.
func (p Process) AdministersNetwork() bool { return p.hasNetAdmin("CapEff") }

// IsNetworkService reports whether the process runs as uid, and was handed
// CAP_NET_ADMIN by whoever started it. Running a privileged program, which anyone
// can do, clears the ambient set.
func (p Process) IsNetworkService(uid int) bool {
	return p.UID() == uid && p.hasNetAdmin("CapAmb")
}
