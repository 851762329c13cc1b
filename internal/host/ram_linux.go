package host

import (
	"errors"
	"io/fs"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// InRAM reports whether dir is in memory, or will be once it is made.
func InRAM(dir string) bool {
	var info unix.Statfs_t
	err := unix.Statfs(dir, &info)
	if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		return InRAM(parent)
	}
	kind := uint32(info.Type) // it is signed on some processors
	return dir != "" && err == nil && (kind == unix.TMPFS_MAGIC || kind == unix.RAMFS_MAGIC)
}
