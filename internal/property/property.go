// Package property runs property tests with a fixed seed.
package property

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// Check is rapid.Check, repeatable unless -rapid.seed asks for another seed.
func Check(t *testing.T, holds func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("80211"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, holds)
}
