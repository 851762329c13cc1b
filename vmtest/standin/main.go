//go:build linux

// Command standin plays the parts of a test that the guest has no real program for.
package main

import (
	"flag"
	"log"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	flag.Parse()
	switch flag.Arg(0) {
	case "squatter":
		squat(flag.Args()[1:])
	case "members":
		runMembers(flag.Arg(1))
	case "stations":
		addStations()
	default:
		log.Fatal("usage: standin squatter SOCKET... | members KEYFILE | stations")
	}
}
