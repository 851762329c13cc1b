package report

import "github.com/cwtune/cwtune/internal/history"

// Charts hold the last quarter of an hour, day and week.
type Charts struct {
	Minutes Chart `json:"minutes"`
	Day     Chart `json:"day"`
	Week    Chart `json:"week"`
}

// A Chart has a point for each step that was watched.
type Chart struct {
	Start  int64   `json:"start"`
	End    int64   `json:"end"`
	StepS  int64   `json:"step_s"`
	Points []Point `json:"points"`
}

// Coarsen doubles the step. Of two points that then share one, it keeps that with the larger crowd.
func (c *Chart) Coarsen() {
	c.StepS *= 2
	points := []Point{}
	for _, p := range c.Points {
		p.Time -= (p.Time - c.Start) % c.StepS
		if last := len(points) - 1; last < 0 || points[last].Time != p.Time {
			points = append(points, p)
		} else if p.Crowd > points[last].Crowd {
			points[last] = p
		}
	}
	c.Points = points
}

// A Point has its step's highest crowd and windows. Mbps, StockMbps and Predicted are of the step's busy part, which
// tuning lengthens. So only MeanMbps and PredictedMean, which are of all that was watched, compare between radios.
type Point struct {
	Time          int64       `json:"time"`
	Crowd         float64     `json:"crowd"`
	InForceCW     float64     `json:"cwmin"`
	ChosenCW      float64     `json:"chosen_cwmin"`
	Mbps          float64     `json:"measured_mbps"`
	StockMbps     *float64    `json:"measured_stock_mbps,omitempty"`
	Predicted     *Pair       `json:"predicted_mbps,omitempty"`
	MeanMbps      float64     `json:"mean_mbps"`
	PredictedMean *Pair       `json:"predicted_mean_mbps,omitempty"`
	RoundTrips    *RoundTrips `json:"round_trips,omitempty"`
}

func chartOf(s history.Series) Chart {
	c := Chart{Start: s.Start, End: s.End, StepS: s.StepSeconds, Points: []Point{}}
	for _, p := range s.Periods {
		point := Point{
			Time: p.Start, Crowd: rounded(p.Crowd), InForceCW: p.InForceCW, ChosenCW: p.ChosenCW,
			RoundTrips: roundTrips(&p.Totals),
		}
		switch {
		case p.Compared > 0:
			point.Mbps, point.StockMbps = p.TunedMegabits/p.Compared, new(rounded(p.StockMegabits/p.Compared))
		case p.Advised > 0:
			point.Mbps, point.Predicted = p.AdvisedMegabits/p.Advised, means(p.PredictedStock, p.PredictedChosen, p.Advised)
		case p.Contended > 0:
			point.Mbps = p.ContendedMegabits / p.Contended
		default:
			point.Mbps = p.Megabits / p.Watched
		}
		point.Mbps, point.MeanMbps = rounded(point.Mbps), rounded(p.Megabits/p.Watched)
		if rest := p.Megabits - p.AdvisedMegabits; p.Advised > 0 {
			point.PredictedMean = means(rest+p.PredictedStock, rest+p.PredictedChosen, p.Watched)
		}
		c.Points = append(c.Points, point)
	}
	return c
}
