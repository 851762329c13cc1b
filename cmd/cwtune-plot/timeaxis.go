package main

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/internal/when"
	"gonum.org/v1/plot"
)

const day = 24 * 3600

var roundSteps = []int64{1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 2 * 3600, 3 * 3600, 6 * 3600, 12 * 3600, day, 2 * day, 7 * day}

// timeAxis marks round times from start to end, in Unix seconds: local ones with their
// dates, or for a simulator's clock the time since it began.
func timeAxis(start, end float64) (ticks plot.ConstantTicks, label string) {
	const mostTicks = 8
	step := 7 * day * int64(math.Ceil((end-start)/(7*day*mostTicks)))
	for _, round := range roundSteps {
		if float64(round*mostTicks) >= end-start {
			step = round
			break
		}
	}
	if !(when.Span{Start: int64(start)}).Dated() {
		for at := step * int64(math.Ceil(start/float64(step))); float64(at) <= end; at += step {
			ticks = append(ticks, plot.Tick{Value: float64(at), Label: when.Duration(at)})
		}
		return ticks, "time"
	}
	first, clock, lastDate := time.Unix(int64(start), 0), "15:04", ""
	if step < 60 {
		clock = time.TimeOnly
	}
	for seconds := int64(0); ; seconds += step {
		at := time.Date(first.Year(), first.Month(), first.Day()+int(seconds/day), 0, 0, int(seconds%day), 0, time.Local)
		if float64(at.Unix()) > end {
			return ticks, "local time (" + first.Format("2006, MST") + ")"
		}
		if float64(at.Unix()) < start {
			continue
		}
		text, date := at.Format(clock), at.Format("Mon 2 Jan")
		if step >= day {
			text = date
		} else if date != lastDate {
			text += "\n" + date
		}
		ticks, lastDate = append(ticks, plot.Tick{Value: float64(at.Unix()), Label: text}), date
	}
}
