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
	if details != "" {
		details = " (" + details + ")"
	}
	fmt.Fprintf(p, "%s: %s%s\n", p.styled(bold, text.Plain(name)), p.styled(style, text.Plain(state)), text.Plain(details))
}

var unbroken = regexp.MustCompile("(`[^`]*`|\\S)+")

// row wraps text beside its label.
func (p *page) row(label, words string) {
	p.wrap(fmt.Sprintf("  %-*s", labelWidth-1, label), labelWidth+1, words)
}

// wrapped has no label.
func (p *page) wrapped(words string) { p.wrap(" ", 3, words) }

// wrap indents the lines after the first. A word that is too long, such as a path, stays whole, and so does a command.
func (p *page) wrap(line string, indent int, words string) {
	for i, word := range unbroken.FindAllString(text.Plain(words), -1) {
		if i > 0 && utf8.RuneCountInString(line+word) >= pageWidth {
			p.WriteString(line + "\n")
			line = strings.Repeat(" ", indent)
		}
		line += " " + word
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

// list has its label only once.
func (p *page) list(label string, texts []string) {
	for _, text := range texts {
		p.row(label, text)
		label = ""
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
