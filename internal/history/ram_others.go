//go:build !linux

package history

func inRAM(string) bool { return false }
