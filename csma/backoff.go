package csma

import (
	"errors"
	"fmt"
	"math"
)

// Backoff is the paper's Q(0), …, Q(K): the factor on a node's attempt probability
// after i failures. It starts at 1 and never rises.
type Backoff []float64

// maxCutoff keeps 2^K well inside a float64's exact range.
const maxCutoff = 32

// Doubling returns binary exponential backoff, Q(i) = 2^−i, up to the cutoff K.
// A cutoff outside 0 to 32 gives a Backoff that every method rejects.
func Doubling(cutoff int) Backoff {
	if cutoff < 0 || cutoff > maxCutoff {
		return nil
	}
	q := make(Backoff, cutoff+1)
	for i := range q {
		q[i] = math.Ldexp(1, -i)
	}
	return q
}

func (q Backoff) validate() error {
	if len(q) == 0 {
		return fmt.Errorf("the cutoff is out of range: use 0 to %d doublings", maxCutoff)
	}
	if q[0] != 1 {
		return errors.New("the backoff sequence must start at Q(0) = 1")
	}
	for i := 1; i < len(q); i++ {
		if err := within(fmt.Sprintf("Q(%d)", i), q[i], 1e-100, q[i-1]); err != nil {
			return err
		}
	}
	return nil
}

// stretch returns S(p): the mean wait before an attempt, relative to a first
// attempt's. The sum has no 0/0 at p = ½, unlike the paper's closed form.
func (q Backoff) stretch(success float64) float64 {
	sum, reach := 0.0, 1.0
	last := len(q) - 1
	for _, factor := range q[:last] {
		sum += success * reach / factor
		reach *= 1 - success
	}
	return sum + reach/q[last]
}
