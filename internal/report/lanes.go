package report

import (
	"iter"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
)

// An Axis divides a span into cells of StepS seconds. Its words are in the AP's zone, so that a page has only one.
type Axis struct {
	when.Span
	StepS int64 `json:"step_s"`
	// Cells has each one's time in words.
	Cells []string `json:"cells"`
	Ticks []Tick   `json:"ticks"`
	Zone  string   `json:"zone"`
}

// A Tick is at the start of a cell, and has two lines of label.
type Tick struct {
	Cell  int       `json:"cell"`
	Lines [2]string `json:"lines"`
}

// axisOf rounds a span's ends outwards. One of several days begins at midnight.
func axisOf(span when.Span) *Axis {
	const mostCells = 200
	step, tickEvery := when.Hour*(1+span.Seconds()/(mostCells*when.Hour)), int64(when.Day)
	for _, scale := range [][2]int64{{10 * when.Minute, 6 * when.Hour}, {when.Minute, when.Hour}, {5, 5 * when.Minute}} {
		if span.Seconds() <= mostCells*scale[0] {
			step, tickEvery = scale[0], scale[1]
		}
	}
	start := when.LocalDay(span.Start).Start
	if step < when.Hour {
		start += (span.Start - start) / step * step
	}
	a := &Axis{Span: when.At(start), StepS: step, Ticks: []Tick{}}
	for a.Zone, _ = time.Unix(span.End, 0).Zone(); a.End < span.End; a.End += step {
		if at := time.Unix(a.End, 0); (a.End-when.LocalDay(a.End).Start)%tickEvery == 0 && (tickEvery < when.Day || at.Hour() <= 1) {
			first := map[bool]string{true: "Mon", false: "15:04"}[tickEvery == when.Day]
			a.Ticks = append(a.Ticks, Tick{len(a.Cells), [2]string{at.Format(first), at.Format("2 Jan")}})
		}
		a.Cells = append(a.Cells, when.Span{Start: a.End, End: a.End + step}.String())
	}
	return a
}

// cells yields each that a span lies in, with the seconds that it has there.
func (a *Axis) cells(span when.Span) iter.Seq2[int, int64] {
	return func(yield func(int, int64) bool) {
		for i := max(0, span.Start-a.Start) / a.StepS; i < int64(len(a.Cells)); i++ {
			cell := when.Span{Start: a.Start + i*a.StepS, End: a.Start + (i+1)*a.StepS}
			if seconds := cell.Shared(span); seconds == 0 || !yield(int(i), seconds) {
				return
			}
		}
	}
}

// A Lane is a device's part of a timeline.
type Lane struct {
	// States has a letter for each cell: w if it was measured for most of its use, u if it was not, i if it was idle, and a space if it was not there.
	States string `json:"states"`
	Lag    []Mark `json:"lag"`
}

// A Mark is a cell with lag: its main cause, and the share of the cell that the device lagged for.
type Mark struct {
	Cell  int       `json:"cell"`
	Cause lag.Cause `json:"cause"`
	Share float64   `json:"share"`
}

// A lane is one that is being drawn. A nil one takes nothing in.
type lane struct {
	*Axis
	// balance has each cell's measured seconds less its unmeasured ones, and is odd once it has any.
	balance []int16
	marks   []mark
}

// A mark is small, since a week can have one in every cell for a thousand devices. Its cause counts in lag.Causes.
type mark struct {
	cell, cause      uint8
	seconds, longest float32
}

// causeNumber takes a cause from a later release for unknown.
func causeNumber(cause lag.Cause) int {
	if i := slices.Index(lag.Causes[:], cause); i >= 0 {
		return i
	}
	return slices.Index(lag.Causes[:], lag.Unknown)
}

func (l *lane) addState(at when.Span, state lag.State) {
	if l == nil || state == lag.Idle {
		return
	}
	for cell, seconds := range l.cells(at) {
		if !state.Measured() {
			seconds = -seconds
		}
		l.balance[cell] = int16(min(max(int64(l.balance[cell])+2*seconds, -30000), 30000)) | 1
	}
}

func (l *lane) addRun(run *lag.Run) {
	if l == nil {
		return
	}
	for cell, within := range l.cells(when.Span{Start: run.Start, End: max(run.End, run.Start+1)}) {
		i := slices.IndexFunc(l.marks, func(m mark) bool { return int(m.cell) == cell })
		if i < 0 {
			i, l.marks = len(l.marks), append(l.marks, mark{cell: uint8(cell), longest: -1})
		}
		m, seconds := &l.marks[i], run.LateSeconds*float32(within)/float32(max(1, run.Seconds()))
		if m.seconds += seconds; seconds > m.longest {
			m.cause, m.longest = uint8(causeNumber(run.Cause)), seconds
		}
	}
}

func (l *lane) drawn(presence iter.Seq[when.Span]) *Lane {
	if l == nil {
		return nil
	}
	states, out := slices.Repeat([]byte{' '}, len(l.Cells)), &Lane{Lag: []Mark{}}
	for span := range presence {
		for cell := range l.cells(span) {
			states[cell] = 'i'
		}
	}
	for cell, balance := range l.balance {
		if balance != 0 {
			states[cell] = map[bool]byte{true: 'w', false: 'u'}[balance > 0]
		}
	}
	for _, m := range l.marks {
		out.Lag = append(out.Lag, Mark{int(m.cell), lag.Causes[m.cause], rounded(min(1, float64(m.seconds)/float64(l.StepS)))})
	}
	out.States = string(states)
	return out
}

// A Point has a radio's figures in one cell that was watched. A mean is over all of that, so that it compares between radios.
type Point struct {
	Cell  int     `json:"cell"`
	Crowd float64 `json:"crowd"`
	// TunedCW and AdvisedCW are the highest CWmin that was in force, or only advised. They are zero at stock.
	TunedCW       float64     `json:"tuned_cwmin,omitempty"`
	AdvisedCW     float64     `json:"advised_cwmin,omitempty"`
	Changes       int         `json:"changes,omitempty"`
	MeanMbps      float64     `json:"mean_mbps"`
	PredictedMbps float64     `json:"predicted_mbps,omitempty"`
	RoundTrips    *RoundTrips `json:"round_trips,omitempty"`
}

// A timeline is a radio's own part of one. A nil one takes nothing in.
type timeline struct {
	*Axis
	totals  []history.Totals
	changes []int
}

func newTimeline(a *Axis) *timeline {
	if a == nil {
		return nil
	}
	return &timeline{a, make([]history.Totals, len(a.Cells)), make([]int, len(a.Cells))}
}

func (t *timeline) newLane() *lane {
	if t == nil {
		return nil
	}
	return &lane{Axis: t.Axis, balance: make([]int16, len(t.Cells))}
}

func (t *timeline) addTotals(r *history.Record) {
	if t == nil {
		return
	}
	for cell, seconds := range t.cells(r.Span) {
		t.totals[cell].Add(r.Totals, float64(seconds)/float64(r.Seconds()))
	}
}

func (t *timeline) addChange(at int64) {
	if t == nil {
		return
	}
	for cell := range t.cells(when.Span{Start: at, End: at + 1}) {
		t.changes[cell]++
	}
}

func (t *timeline) chart() (points []Point) {
	for cell := 0; t != nil && cell < len(t.totals); cell++ {
		sum := &t.totals[cell]
		if sum.Watched == 0 && t.changes[cell] == 0 {
			continue
		}
		p := Point{
			Cell: cell, Crowd: tenths(sum.Crowd), TunedCW: sum.InForceCW * oneIf[sum.Tuned > 0], AdvisedCW: sum.ChosenCW * oneIf[sum.Advised+sum.Doubtful > 0],
			Changes: t.changes[cell], MeanMbps: rounded(sum.Megabits / max(sum.Watched, 1e-9)), RoundTrips: roundTrips(sum),
		}
		if sum.Advised > 0 {
			p.PredictedMbps = rounded((sum.Megabits - sum.AdvisedMegabits + sum.PredictedChosen) / sum.Watched)
		}
		points = append(points, p)
	}
	return points
}
