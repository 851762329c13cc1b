//go:build !linux

package hostapd

import (
	"errors"
	"net"
)

func askForSender(uintptr) {}

func sender([]byte) int { return 0 }

func sendTogether(*net.UnixConn, []string) error { return errors.ErrUnsupported }
