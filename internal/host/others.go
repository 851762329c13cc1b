//go:build !linux

package host

import (
	"errors"
	"net"
	"time"

	"github.com/cwtune/cwtune/internal/when"
)

func peer(*net.UnixConn) (uid, pid int, _ error) { return -1, 0, errors.ErrUnsupported }

// InRAM cannot tell.
func InRAM(string) bool { return false }

// Now knows no uptime.
func Now() when.Instant { return when.Instant{Unix: time.Now().Unix()} }
