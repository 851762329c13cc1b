//go:build linux

// Command standin plays the parts of a test that the guest has no real program for.
package main

import (
	"log"
	"os"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	switch args := append(os.Args[1:], ""); args[0] {
	case "squatter":
		squat(os.Args[2:])
	case "members":
		runMembers(args[1])
	case "stations":
		addStations()
	default:
		log.Fatal("usage: standin squatter SOCKET... | members KEYFILE | stations")
	}
}
