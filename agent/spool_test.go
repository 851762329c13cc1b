package agent

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
)

func TestAStalledReaderCostsLinesAndNoTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got strings.Builder
		var s Spool
		reading := make(chan struct{})
		out := s.For(func(text []byte) (int, error) {
			<-reading
			return got.Write(text)
		})
		s.Lost = func(count int) { fmt.Fprint(out, "lost ", count) }
		const fit = spoolBytes / 8
		for i := range fit + 10 {
			fmt.Fprintf(out, "%7d\n", i)
		}
		s.Flush()
		close(reading)
		s.Flush()
		if text := got.String(); !strings.HasPrefix(text, "      0\n      1\n") || !strings.HasSuffix(text, fmt.Sprintf("%d\nlost 10", fit-1)) {
			t.Errorf("%q … %q", text[:20], text[len(text)-20:])
		}
	})
}
