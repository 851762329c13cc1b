package history

import (
	"os"
	"path/filepath"
)

// UsersFolder returns where someone without privileges, who cannot write to /run, keeps
// histories. It is empty for root, and where the login gave the user no such place.
func UsersFolder() string {
	if own := os.Getenv("XDG_RUNTIME_DIR"); os.Geteuid() != 0 && filepath.IsAbs(own) {
		return filepath.Join(own, "cwtune")
	}
	return ""
}
