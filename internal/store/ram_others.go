//go:build !linux

package store

func inRAM(string) bool { return false }
