//go:build !linux

package host

func InRAM(string) bool { return false }
