//go:build !linux

package host

import (
	"errors"
	"net"
)

func owner(*net.UnixConn) (uid, pid int, _ error) { return -1, 0, errors.ErrUnsupported }
