package host

import (
	"os"
	"path/filepath"
	"slices"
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

// The columns of net/unix.
const inodeColumn, nameColumn = 6, 7

func (fs ProcFS) namedSockets() (rows [][]string) {
	for line := range strings.Lines(Process(filepath.Join(string(fs), "self")).read("net/unix")) {
		if columns := strings.Fields(line); len(columns) == nameColumn+1 {
			rows = append(rows, columns)
		}
	}
	return rows
}

// Sockets returns the names of the Unix sockets in our network namespace. An
// abstract one starts with @.
func (fs ProcFS) Sockets() (names []string) {
	for _, row := range fs.namedSockets() {
		names = append(names, row[nameColumn])
	}
	return names
}

// Inodes returns those of the sockets with a name. Each type of socket may have one.
func (fs ProcFS) Inodes(name string) (inodes []string) {
	for _, row := range fs.namedSockets() {
		if row[nameColumn] == name {
			inodes = append(inodes, row[inodeColumn])
		}
	}
	return inodes
}

// HasSocket reports whether the process has one of the sockets open, if we may look.
func (p Process) HasSocket(inodes []string) (has, visible bool) {
	entries, err := os.ReadDir(p.path("fd"))
	for _, entry := range entries {
		target, err := os.Readlink(p.path("fd/" + entry.Name()))
		if os.IsPermission(err) {
			return false, false
		}
		has = has || slices.ContainsFunc(inodes, func(inode string) bool { return target == "socket:["+inode+"]" })
	}
	return has, err == nil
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
