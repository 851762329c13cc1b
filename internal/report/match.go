package report

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"sort"
	"strings"
	"unicode"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// letters returns the letters and digits of a text, in lower case. A DHCP server drops or replaces a name's other marks.
func letters(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

// isWholeName is only for a name that ends in a number. Someone who asks for anna wants anna-laptop too.
func isWholeName(id radio.Identity, typed string) bool {
	name := letters(id.Name)
	return name == letters(typed) && strings.TrimRightFunc(name, unicode.IsDigit) != name
}

// matches reports whether what someone typed is part of a device's name or of one of its addresses.
func matches(id radio.Identity, typed string) bool {
	typed = strings.ToLower(strings.TrimSpace(typed))
	// 192.168.1.2 must not find 192.168.1.23.
	if ip, err := netip.ParseAddr(typed); err == nil && ip.Is4() {
		return id.IP == ip
	}
	// Windows writes a MAC address with dashes, Cisco with dots, and a label often with no marks at all.
	mac, bare := strings.ToLower(id.MAC), letters(id.MAC)
	spellings := []string{mac, strings.ReplaceAll(mac, ":", "-"), strings.ReplaceAll(mac, ":", " "), bare, strings.ToLower(id.Name)}
	if len(bare) == len("aabbccddeeff") {
		spellings = append(spellings, bare[:4]+"."+bare[4:8]+"."+bare[8:])
	}
	if id.IP.IsValid() {
		spellings = append(spellings, id.IP.String())
	}
	if slices.ContainsFunc(spellings, func(whole string) bool { return strings.Contains(whole, typed) }) {
		return true
	}
	// What comes before a domain is a whole name.
	name := letters(id.Name)
	if host, _, hasDomain := strings.Cut(typed, "."); hasDomain && name != "" && letters(host) == name {
		return true
	}
	lacks := func(word string) bool { return !strings.Contains(name, letters(word)) }
	return strings.ContainsFunc(typed, unicode.IsLetter) && !slices.ContainsFunc(strings.Fields(typed), lacks)
}

// A NoMatchError says that no device has what was typed in its name or address.
type NoMatchError struct {
	Typed   string   `json:"typed"`
	Nearest []string `json:"nearest,omitempty"`
}

func (e *NoMatchError) Error() string {
	message := "no device in the history has " + text.Quote(e.Typed) + " in its name or address"
	if len(e.Nearest) == 0 {
		return message + ": `cwtune report` lists those that it has"
	}
	return message + ": the nearest are " + strings.Join(e.Nearest, ", ")
}

// nearest returns the few names or addresses that have the most pairs of letters in common with what was typed.
func nearest(identities []radio.Identity, typed string) []string {
	const most = 3
	wanted, likeness := letters(typed), map[string]int{}
	for _, id := range identities {
		label := text.Plain(cmp.Or(id.Name, id.MAC))
		for _, spelling := range []string{letters(id.Name), letters(id.MAC)} {
			var shared int
			for i := 1; i < len(wanted); i++ {
				shared += min(1, strings.Count(spelling, wanted[i-1:i+1]))
			}
			likeness[label] = max(likeness[label], 1000*shared/(1+len(wanted)+len(spelling)))
		}
	}
	maps.DeleteFunc(likeness, func(_ string, alike int) bool { return alike == 0 })
	labels := slices.Sorted(maps.Keys(likeness))
	sort.SliceStable(labels, func(i, j int) bool { return likeness[labels[i]] > likeness[labels[j]] })
	return labels[:min(len(labels), most)]
}
