// Package plain keeps outside text from acting on a terminal or a log.
package plain

import (
	"strconv"
	"strings"
	"unicode"
)

// Text returns s on one line, with whatever is not printable written as an escape.
func Text(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
