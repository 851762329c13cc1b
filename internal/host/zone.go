package host

import (
	"bytes"
	"os"
	"strings"
	"time"
)

// LocalZone returns the system's time zone. Go reads only zone files, which OpenWrt
// lacks by default. It has a POSIX rule in /etc/TZ, such as CET-1CEST,M3.5.0,M10.5.0/3.
func LocalZone() *time.Location {
	rule, given := os.LookupEnv("TZ")
	if _, err := os.Stat("/etc/localtime"); err != nil && !given {
		text, _ := os.ReadFile("/etc/TZ") // without it there is no rule
		rule = strings.TrimSpace(string(text))
	}
	if !strings.ContainsAny(rule, "0123456789") || strings.ContainsAny(rule[:1], ":/") {
		return time.Local
	}
	if _, err := time.LoadLocation(rule); err == nil { // some names have a digit, as Etc/GMT+5 does
		return time.Local
	}
	return zoneOf(rule)
}

// zoneOf wraps a rule in a zone file that has nothing else (RFC 8536, section 3).
// Under a rule that cannot be read, times are in UTC, and say so.
func zoneOf(rule string) *time.Location {
	// Of the six counts, the last two say that there is one type of time, with a name of four bytes.
	block := "TZif2" + strings.Repeat("\x00", 15+4*4) + "\x00\x00\x00\x01\x00\x00\x00\x04" + strings.Repeat("\x00", 6) + "UTC\x00"
	zone, err := time.LoadLocationFromTZData("Local", append(bytes.Repeat([]byte(block), 2), "\n"+rule+"\n"...))
	if err != nil {
		return time.UTC
	}
	return zone
}
