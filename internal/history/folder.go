package history

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Folders are where a store keeps files. Each may be empty.
type Folders struct {
	// RAM is written each minute, and so is not used unless it is in RAM. Disk is written each hour.
	RAM, Disk string
}

func (f Folders) dirs() []string {
	return slices.DeleteFunc([]string{f.RAM, f.Disk}, func(dir string) bool { return dir == "" })
}

// PackagedFolder is the one that the shipped unit has systemd give to the service.
const PackagedFolder = "/var/lib/cwtune"

// ServiceFolder returns the folder on a disk that systemd gave this process, if any.
func ServiceFolder() string {
	first, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":")
	return first
}

// UsersFolder returns where someone without privileges, who cannot write to /run, keeps
// histories. It is empty for root, and where the login gave the user no such place.
func UsersFolder() string {
	if own := os.Getenv("XDG_RUNTIME_DIR"); os.Geteuid() != 0 && filepath.IsAbs(own) {
		return filepath.Join(own, "cwtune")
	}
	return ""
}
