//go:build !linux

package hostapd

func askForSender(uintptr) {}

func sender([]byte) int { return 0 }
