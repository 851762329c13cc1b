package report

import (
	"bufio"
	"bytes"
	"io"
	"slices"

	"github.com/cwtune/cwtune/internal/text"
)

// stream writes a report as JSON, with each episode and device encoded by itself.
// An encoder holds a whole value, which for a week would double the daemon's heap.
func (r Report) stream(to io.Writer) error {
	radios := r.Radios
	r.Radios = slices.Clone(radios)
	for i := range r.Radios {
		r.Radios[i].Episodes, r.Radios[i].Stations = nil, nil
	}
	var frame bytes.Buffer
	if err := text.WriteJSON(&frame, r); err != nil {
		return err
	}
	out, rest := bufio.NewWriter(to), frame.Bytes()
	for i := range radios {
		rest = fillIn(out, rest, "episodes", radios[i].Episodes)
		rest = fillIn(out, rest, "stations", radios[i].Stations)
	}
	_, _ = out.Write(rest) // Flush has any error
	return out.Flush()
}

// fillIn writes a frame up to a key's first null, and a list in its place. No string can pass for that, since its quotes are escaped.
func fillIn[T Episode | Device](out *bufio.Writer, frame []byte, key string, list []T) (rest []byte) {
	before, rest, _ := bytes.Cut(frame, []byte(`"`+key+`":null`))
	_, _ = out.Write(append(slices.Clip(before), `"`+key+`":[`...))
	var item bytes.Buffer
	for i := range list {
		if item.Reset(); i > 0 {
			item.WriteByte(',')
		}
		_ = text.WriteJSON(&item, &list[i]) // its figures are rounded numbers
		_, _ = out.Write(bytes.TrimSpace(item.Bytes()))
	}
	_ = out.WriteByte(']')
	return rest
}
