package main

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
)

// mostSteps is about twice the pixels across a picture.
const mostSteps = 2048

// A step sums up a series' values in one stretch of time.
type step struct{ index, time, sum, count float64 }

// A series holds values over time in fixed memory. When it is full, its steps get twice as long.
type series struct {
	steps []step
	// seconds is the length of a step, and poll the longest usual time between two values.
	seconds, poll float64
	// peaks has a step keep its highest value, and not its mean.
	peaks bool
}

func (s *series) add(time, value, poll float64) {
	if s.seconds == 0 {
		s.seconds = 0.001
	}
	s.poll = max(s.poll, poll)
	s.put(step{time: time, sum: value, count: 1})
	for len(s.steps) > mostSteps {
		finer := s.steps
		s.steps, s.seconds = nil, 2*s.seconds
		for _, each := range finer {
			s.put(each)
		}
	}
}

// put keeps the steps in order of time, whatever the trace's clock did.
func (s *series) put(next step) {
	next.index = math.Floor(next.time / s.seconds)
	at, found := slices.BinarySearchFunc(s.steps, next.index, func(a step, index float64) int { return cmp.Compare(a.index, index) })
	if !found {
		s.steps = slices.Insert(s.steps, at, next)
		return
	}
	into := &s.steps[at]
	into.time += (next.time - into.time) * next.count / (into.count + next.count)
	if s.peaks {
		next.sum = max(into.sum/into.count, next.sum/next.count)*(into.count+next.count) - into.sum
	}
	into.sum, into.count = into.sum+next.sum, into.count+next.count
}

// lines returns one line for each stretch that has no gap.
func (s *series) lines() (lines []plotter.XYs) {
	const missedPolls = 4 // a late poll spoils two
	for i, each := range s.steps {
		if i == 0 || each.time-s.steps[i-1].time > 2*s.seconds+missedPolls*s.poll {
			lines = append(lines, nil)
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], plotter.XY{X: each.time, Y: each.sum / each.count})
	}
	return lines
}
