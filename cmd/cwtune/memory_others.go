//go:build !linux

package main

func saveMemory() {}
