package config

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/pelletier/go-toml/v2"
)

// A parser's own message names its grammar, and not the mistake. So a line that cannot be
// read is quoted, with the line that was probably meant. That is only ever advice.

const curlyQuotes = "“”„‟‘’‚‛«»″′＂"

func isCurlyQuoted(value string) bool { return strings.Trim(value, curlyQuotes) != value }

func quoteLine(line string) string { return "`" + text.Plain(text.Clip(line, 100)) + "`" }

func fault(line string) string {
	if strings.ContainsAny(line, curlyQuotes) {
		return quoteLine(line) + " has curly quotes, as word processors make them"
	}
	return quoteLine(line) + " cannot be read"
}

var comment = regexp.MustCompile(`(^|\s)#.*`)

func withoutComment(line string) string { return strings.TrimSpace(comment.ReplaceAllString(line, "")) }

var keyAndValue = regexp.MustCompile(`^(?:option\s+|list\s+)?([\w-]+)\s*(?:=+|:\s|\s)\s*(.*?)[;,]?$`)

// meant returns the key and the value of a line in any of the usual forms.
func meant(line string) (key, value string, ok bool) {
	parts := keyAndValue.FindStringSubmatch(line)
	if parts == nil {
		return "", "", false
	}
	key, value = strings.ReplaceAll(strings.ToLower(parts[1]), "-", "_"), strings.Trim(parts[2], curlyQuotes+"\"'` ")
	return key, value, Default().set(nil, key, value) == nil
}

// mendTOML returns nothing if it has no line that would be accepted.
func mendTOML(line string) string {
	if strings.HasPrefix(line, "[") {
		name := strings.Map(func(r rune) rune { return map[bool]rune{true: '"', false: r}[strings.ContainsRune(curlyQuotes, r)] }, strings.Trim(line, "[] "))
		if mended := "[" + name + "]"; mended != line && toml.Unmarshal([]byte(mended), &struct{}{}) == nil {
			return mended
		}
		return ""
	}
	key, value, ok := meant(line)
	if !ok {
		return ""
	}
	if on, err := parseSwitch(value); err == nil && slices.Contains(switchKeys, key) {
		return fmt.Sprintf("%s = %t", key, on)
	}
	if number, err := strconv.Atoi(value); err == nil {
		return fmt.Sprintf("%s = %d", key, number)
	}
	return fmt.Sprintf("%s = %q", key, value)
}

func mendUCI(line string) string {
	line = withoutComment(line)
	if key, value, ok := meant(line); ok {
		return fmt.Sprintf("%s: write %s under a config line", fault(line), quoteLine("option "+key+" '"+value+"'"))
	}
	return fault(line) + ": write option NAME 'VALUE' under a config line, or use `uci set`"
}
