package host

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// CheckMounted refuses a folder that would be made where a disk is yet to be mounted. It would lie on
// the router's flash, and the mount would hide it. One that exists is the operator's.
func CheckMounted(dir string) error { return checkMounted(dir, "/mnt", "/media") }

func checkMounted(dir string, mountFolders ...string) error {
	nearest := dir
	for device(nearest) == nil && nearest != filepath.Dir(nearest) {
		nearest = filepath.Dir(nearest)
	}
	for _, mounts := range mountFolders {
		above, here := device(filepath.Dir(mounts)), device(nearest)
		if nearest != dir && strings.HasPrefix(dir, mounts+"/") && above != nil && here != nil && *here == *above {
			return fmt.Errorf("%s is not made, since no disk is mounted there: mount it, or make the folder yourself", dir)
		}
	}
	return nil
}

// device returns that of a file's file system, or nil.
func device(path string) *uint64 {
	info, err := os.Stat(path)
	if err != nil {
		return nil
	}
	return new(uint64(info.Sys().(*syscall.Stat_t).Dev)) //nolint:unconvert // its type differs between processors
}
