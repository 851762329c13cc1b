package trial

import "testing"

func TestNothingCanFallByMoreThanAllOfIt(t *testing.T) {
	if c := compare([]float64{40, 41, 39}, []float64{2, 60, 5}); c.Low != -1 || c.High < 0 || c.Change > -0.4 {
		t.Errorf("%+v", c)
	}
}
