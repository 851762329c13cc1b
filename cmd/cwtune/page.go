package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
)

// A page lays out labelled rows in 80 columns.
type page struct {
	strings.Builder
	colour bool
}

const (
	pageWidth  = 80
	labelWidth = 12
)

// Terminal styles.
const bold, red, green, yellow = "1", "1;31", "32", "33"

func isTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

func newPage(out io.Writer) *page {
	return &page{colour: isTerminal(out) && os.Getenv("NO_COLOR") == ""}
}

func (p *page) styled(style, text string) string {
	if !p.colour {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}

// heading starts a section: a name, its state, and details.
func (p *page) heading(name, style, state, details string) {
	if p.Len() > 0 {
		p.WriteString("\n")
	}
	fmt.Fprintf(p, "%s: %s (%s)\n", p.styled(bold, text.Plain(name)), p.styled(style, text.Plain(state)), text.Plain(details))
}

var unbroken = regexp.MustCompile("(`[^`]*`|\\S)+")

// row wraps text beside its label. A word that is too long, such as a path, stays whole, and so does a command.
func (p *page) row(label, words string) {
	line, empty := fmt.Sprintf("  %-*s", labelWidth-1, label), true
	for _, word := range unbroken.FindAllString(text.Plain(words), -1) {
		if !empty && utf8.RuneCountInString(line+word) >= pageWidth {
			p.WriteString(line + "\n")
			line = strings.Repeat(" ", labelWidth+1)
		}
		line, empty = line+" "+word, false
	}
	p.WriteString(line + "\n")
}

// line adds a line of a table as it is.
func (p *page) line(text string) { p.WriteString("  " + strings.TrimRight(text, " ") + "\n") }

func (p *page) rows(label string, texts []string) {
	for _, text := range texts {
		p.row(label, text)
	}
}

// note ends a page, unless it is empty.
func (p *page) note(words string) {
	if words != "" {
		p.WriteString("\n")
		p.row("note", words)
	}
}

func (p *page) facts(facts report.Facts) {
	for _, fact := range facts {
		p.row(fact.Label, fact.Text)
	}
}

func (p *page) print(out io.Writer) error {
	_, err := io.WriteString(out, p.String())
	return err
}
