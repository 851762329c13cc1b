// Package text keeps outside text from acting on a terminal or a log, reads files as people's
// editors save them, and replaces files safely.
package text

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Plain returns s on one line, with whatever is not printable written as an escape.
func Plain(s string) string {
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

// Clip shortens s to about the given length. It cuts the middle, since a message
// starts with its cause and ends with its cure.
func Clip(s string, length int) string {
	if len(s) <= length {
		return s
	}
	return strings.ToValidUTF8(s[:length/2]+"…"+s[len(s)-length/2:], "")
}

// Quote returns input in quotes, short enough for a message.
func Quote(s string) string { return strconv.Quote(Clip(s, 60)) }

// Count words a number of things whose plural ends in s.
func Count(number int, thing string) string {
	if number == 1 {
		return "1 " + thing
	}
	return strconv.Itoa(number) + " " + thing + "s"
}

// Message returns an error's text on one line of bounded length.
func Message(s string) string { return Plain(Clip(s, 600)) }

// WriteJSON writes a value on one line. Its strings are Plain, since whoever decodes them may print them.
func WriteJSON[T any](out io.Writer, value T) error {
	return json.NewEncoder(plainJSON{out}).Encode(value)
}

// plainJSON takes a whole value in each write, as an Encoder gives it.
type plainJSON struct{ io.Writer }

func (w plainJSON) Write(data []byte) (int, error) {
	var written int
	for i := 0; i < len(data); {
		var size int
		r := rune(data[i])
		switch {
		case r == '\\':
			size = 2
			if data[i+1] == 'u' {
				size = len(`\u0000`)
			}
			r, _, _, _ = strconv.UnquoteChar(string(data[i:i+size]), '"') // Go has all of JSON's escapes
		case r < 0x7f:
			i++
			continue
		default:
			r, size = utf8.DecodeRune(data[i:])
		}
		if !unicode.IsPrint(r) {
			if _, err := fmt.Fprintf(w.Writer, `%s\%s`, data[written:i], Plain(string(r))); err != nil {
				return written, err
			}
			written = i + size
		}
		i += size
	}
	_, err := w.Writer.Write(data[written:])
	return len(data), err
}
