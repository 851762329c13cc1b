package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/text"
)

func explainUnknown(key string, known []string) error {
	typed := strings.ToLower(key)
	nearest := slices.MinFunc(known, func(a, b string) int { return editDistance(typed, a) - editDistance(typed, b) })
	if editDistance(typed, nearest) <= len(nearest)/2 {
		return fmt.Errorf("unknown key %s: did you mean %s?", text.Quote(key), nearest)
	}
	return fmt.Errorf("unknown key %s: the keys are %s", text.Quote(key), strings.Join(known, ", "))
}

func editDistance(a, b string) int {
	a = a[:min(len(a), 64)]
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
