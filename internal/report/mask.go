package report

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"
)

const maskedAddress = "ADDRESS"

// maskMAC keeps two bytes, which tell a room's devices apart, and are too few to follow one elsewhere.
func maskMAC(address string) string {
	return strings.Repeat("xx:", 4) + address[max(0, len(address)-len("00:00")):]
}

// Mask masks addresses, paths, a service's arguments, and those of the interfaces whose names are
// not the kernel's or OpenWrt's usual ones. It keeps JSON valid. It cannot know other names.
func Mask(text string, interfaces []string) string {
	// These are compiled here so that the daemon does not pay for them.
	var (
		usualInterface = regexp.MustCompile(`^(wlan|wlp|wl|ap|phy)\d{1,2}([.-]?(ap|s|u|f)?\d{1,4})*$`)
		mac            = regexp.MustCompile(`(?i)\b[0-9a-f]{2}(:[0-9a-f]{2}){5}\b`)
		ipv4           = regexp.MustCompile(`\b\d{1,3}(\.\d{1,3}){3}\b`)
		maybeIPv6      = regexp.MustCompile(`(?i)[0-9a-f]*:[0-9a-f:]*:[0-9a-f]*`)
		path           = regexp.MustCompile("([\\s\"'`=(])/[^\\s\"'`\\\\,:;)]+")
		arguments      = regexp.MustCompile("cwtune run -[^`]*`")
	)
	text = arguments.ReplaceAllString(text, "cwtune run ARGUMENTS`")
	text = path.ReplaceAllString(text, "${1}PATH")
	for i, name := range interfaces {
		if !usualInterface.MatchString(name) {
			text = replaceWord(text, name, fmt.Sprint("interface", i))
		}
	}
	text = mac.ReplaceAllStringFunc(text, maskMAC)
	text = ipv4.ReplaceAllString(text, maskedAddress)
	return maybeIPv6.ReplaceAllStringFunc(text, func(found string) string {
		if _, err := netip.ParseAddr(strings.TrimSuffix(found, ":")); err != nil {
			return found
		}
		return maskedAddress
	})
}

func replaceWord(text, word, with string) string {
	pattern, err := regexp.Compile(`(^|\W)` + regexp.QuoteMeta(word) + `(\W|$)`)
	if err != nil { // the word is not UTF-8
		return strings.ReplaceAll(text, word, with)
	}
	return pattern.ReplaceAllString(text, "${1}"+with+"${2}")
}
