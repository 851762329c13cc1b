package report

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A Question is what a report is asked, as people type it. Its keys are those of /report.json and of ubus.
type Question struct {
	Since string `json:"since,omitempty"`
	Until string `json:"until,omitempty"`
	// Devices are parts of names or addresses. If there are none, all that were in use are listed.
	Devices   []string `json:"device,omitempty"`
	Interface string   `json:"interface,omitempty"`
	// Most bounds the rows, but for that of the device whose MAC address is Pin. Zero is no bound.
	Most int    `json:"most,omitempty"`
	Pin  string `json:"pin,omitempty"`
	// Lanes asks for a timeline in place of the episodes and the changes. Whole asks for the whole of each episode that the span touches.
	Lanes bool `json:"lanes,omitempty"`
	Whole bool `json:"whole,omitempty"`
}

func questionIn(v url.Values) Question {
	most, _ := strconv.Atoi(v.Get("most")) // anything else is no bound
	return Question{v.Get("since"), v.Get("until"), v["device"], v.Get("interface"), most, v.Get("pin"), v.Get("lanes") == "true", v.Get("whole") == "true"}
}

func (q Question) values() url.Values {
	return url.Values{
		"since": {q.Since}, "until": {q.Until}, "device": q.Devices, "interface": {q.Interface},
		"most": {strconv.Itoa(q.Most)}, "pin": {q.Pin}, "lanes": {strconv.FormatBool(q.Lanes)}, "whole": {strconv.FormatBool(q.Whole)},
	}
}

// A Query is a Question that has been understood, with how to answer it.
type Query struct {
	Question
	when.Span
	// Now is zero if the records are not of this machine's clock.
	Now int64
	// LookUp, if set, gives the names of devices that the log has none for.
	LookUp func(macs []string) []radio.Identity
	// Bounded keeps the answer within a daemon's memory. Anonymous matches no name that the asker may not see.
	Bounded, Anonymous bool
	// Pause is how long lag may stop, and still be one episode, if that is longer than usual. Idle lists devices that were never in use too.
	Pause int64
	Idle  bool
}

// Read takes times as of now.
func (q Question) Read(now time.Time) (Query, error) {
	query := Query{Question: q, Span: when.Always, Idle: q.Lanes}
	if slices.ContainsFunc(q.Devices, func(typed string) bool { return strings.TrimSpace(typed) == "" }) {
		return query, errors.New("--device is empty: give part of a name or an address")
	}
	if q.Since != "" {
		since, err := when.Parse(q.Since, now)
		if err != nil {
			return query, fmt.Errorf("--since: %w", err)
		}
		if query.Start = since.Start; strings.Contains(q.Since, " to ") {
			query.End = since.End
		}
	}
	if q.Until != "" {
		until, err := when.Parse(q.Until, now)
		if err != nil {
			return query, fmt.Errorf("--until: %w", err)
		}
		query.End = until.End
	}
	if query.Start > query.End {
		return query, fmt.Errorf("--since is %s, which is after --until, %s: give each its day, since a time alone is today's", when.Clock(query.Start), when.Clock(query.End))
	}
	query.End = max(query.End, query.Start+1)
	return query, nil
}

// Exact returns the question with times that mean the same in any zone.
func (q *Query) Exact() Question {
	exact := q.Question
	if q.Start != when.Always.Start {
		exact.Since = fmt.Sprint("@", max(0, q.Start))
	}
	if q.End != when.Always.End {
		exact.Until = fmt.Sprint("@", max(0, q.End))
	}
	return exact
}

// Narrowed reports whether it names a device or a time.
func (q *Query) Narrowed() bool { return len(q.Devices) > 0 || q.Span != when.Always }
