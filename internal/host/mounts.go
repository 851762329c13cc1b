package host

import (
	"path"
	"slices"
	"strings"
)

// A place is a file's name within its file system, wherever that is mounted.
type place struct{ device, path string }

// A mount is a line of mountinfo: see proc_pid_mountinfo(5).
type mount struct {
	id, parent string
	source     place
	point      string
}

type mountTable []mount

var unescape = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace

func parseMounts(text string) (t mountTable) {
	for line := range strings.Lines(text) {
		if f := strings.Fields(line); len(f) > 4 {
			t = append(t, mount{id: f[0], parent: f[1], source: place{f[2], unescape(f[3])}, point: unescape(f[4])})
		}
	}
	return t
}

func (t mountTable) isTop(m mount) bool {
	return m.point == "/" && (m.id == m.parent || !slices.ContainsFunc(t, func(p mount) bool { return p.id == m.parent }))
}

// source returns where a path's file is stored. It is the zero place if the table
// has no root, as in a chroot.
func (t mountTable) source(name string) place {
	top := slices.IndexFunc(t, t.isTop)
	if top < 0 {
		return place{}
	}
	at := t[top]
	for range t {
		// Of the mounts on this one, that nearest the root covers the others.
		next := at
		for _, m := range t {
			if _, leads := below(name, m.point); leads && m.parent == at.id && m != at && (next == at || len(m.point) < len(next.point)) {
				next = m
			}
		}
		if next == at {
			break
		}
		at = next
	}
	rest, _ := below(name, at.point)
	return place{at.source.device, path.Join(at.source.path, rest)}
}

// find returns a path that leads to p, and that no other mount covers.
func (t mountTable) find(p place) (string, bool) {
	for _, m := range t {
		if rest, ok := below(p.path, m.source.path); ok && m.source.device == p.device {
			if name := path.Join(m.point, rest); t.source(name) == p {
				return name, true
			}
		}
	}
	return "", false
}

// leadsToMount reports whether dir is above a mount point, and so is no link.
func (t mountTable) leadsToMount(dir string) bool {
	return slices.ContainsFunc(t, func(m mount) bool {
		_, ok := below(m.point, dir)
		return ok && m.point != dir
	})
}
