package demo

import (
	"fmt"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

// A scene is what goes on in the school at one time.
type scene int

const (
	gameInTheCorridor scene = iota
	callOnALaptopThatScans
	callsDuringAnUpload
	callsBesideANeighbour
	lessonAmongBackups
	sceneCount
)

// sceneSeconds has the length of each in a round, in which they follow each other.
var sceneSeconds = [sceneCount]int{35, 35, 30, 30, 80}

// roster returns the school's devices, each a group of its own, and their names. The neighbour has none, and comes last.
func roster(now *scene) (groups []sim.Group, names []string) {
	add := func(name string, count int, person sim.Person, change func(*sim.Group), scenes ...scene) {
		for i := range count {
			g := sim.Group{Stations: 1, RateMbps: 135, Frames: 42, SNRdB: 40 - float64(i), Person: person}
			g.Active = func(time.Duration) bool { return slices.Contains(scenes, *now) }
			change(&g)
			groups, names = append(groups, g), append(names, name)
			if count > 1 {
				names[len(names)-1] += fmt.Sprint("-", i+1)
			}
		}
	}
	usual := func(*sim.Group) {}
	add("pupil", 3, sim.Viewer, usual, lessonAmongBackups, callsBesideANeighbour)
	add("backup", 10, sim.Backup, func(g *sim.Group) { g.RateMbps, g.Frames = 65, 28 }, lessonAmongBackups)
	add("corridor-tablet", 1, sim.CloudGamer, func(g *sim.Group) { g.RateMbps, g.Frames, g.SNRdB = 3, 2, 12 }, gameInTheCorridor)
	add("staff-laptop", 1, sim.Caller, func(g *sim.Group) { g.ScanEvery = 15 * time.Second }, callOnALaptopThatScans)
	add("office-phone", 1, sim.Caller, usual, callOnALaptopThatScans, callsDuringAnUpload)
	add("office-pc", 1, sim.Caller, func(g *sim.Group) { g.DropsPings = true }, callOnALaptopThatScans)
	add("library-pc", 1, sim.Caller, usual, callsDuringAnUpload, callsBesideANeighbour)
	add("video-upload", 1, "", func(g *sim.Group) { g.UpMbps = lineMbps + 2 }, callsDuringAnUpload)
	add("", 1, "", func(g *sim.Group) {
		g.Neighbour, g.Stations, g.RateMbps, g.Frames, g.UpMbps = true, 16, 65, 28, sim.Saturated
	}, callsBesideANeighbour)
	return groups, names
}

// The school's line to the Internet sends lineMbps, from a buffer that holds bufferMS of that.
const lineMbps, bufferMS, idleLineMS, linePings = 20, 350, 12, 5

// A line is that buffer, as a fluid.
type line struct {
	received uint64
	queuedMS float64
}

// carry takes the bytes that have been received for the line so far, once a second, and returns what pings across it would meet.
func (l *line) carry(received uint64) *radio.Line {
	mbps := float64(received-l.received) * 8e-6
	l.received, l.queuedMS = received, min(max(l.queuedMS+1000*(mbps/lineMbps-1), 0), bufferMS)
	return &radio.Line{Pinged: radio.Provider, Answers: radio.Answers{RoundTripsMS: slices.Repeat([]float64{idleLineMS + l.queuedMS}, linePings)}}
}
