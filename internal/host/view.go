package host

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"
)

// Errors of Resolve.
var (
	ErrOutOfSight = errors.New("it is in a container or a sandbox that this process cannot look into")
	ErrDescriptor = errors.New("it is a pipe or an open descriptor, which cannot be read again")
)

// A View is the file system as another process sees it.
type View struct {
	// root is empty unless we may trace the process. The mount tables, which
	// anyone may read, then lead to the same files.
	root         string
	theirs, ours mountTable
}

// View returns the process's view of the file system.
func (p Process) View() View {
	if _, err := os.Stat(p.path("root") + "/"); err == nil {
		return View{root: p.path("root")}
	}
	return View{theirs: parseMounts(p.read("mountinfo")), ours: parseMounts(p.self().read("mountinfo"))}
}

// WorkingDir returns the working directory in the process's view, or nothing.
func (p Process) WorkingDir() string {
	dir, err := os.Readlink(p.path("cwd"))
	root, rootErr := os.Readlink(p.path("root"))
	rest, inside := below(dir, root)
	if err != nil || rootErr != nil || !inside {
		return ""
	}
	return rest
}

// below returns name as an absolute path under dir, if it lies there.
func below(name, dir string) (string, bool) {
	rest, ok := strings.CutPrefix(name+"/", strings.TrimSuffix(dir, "/")+"/")
	return path.Join("/", rest), ok
}

// locate returns our name for a path of theirs that has no symbolic link in it.
func (v View) locate(name string) (string, error) {
	if v.root != "" {
		return v.root + name, nil
	}
	if ours, ok := v.ours.find(v.theirs.source(name)); ok {
		return ours, nil
	}
	return "", ErrOutOfSight
}

// mostLinks is the kernel's own limit.
const mostLinks = 40

// Resolve returns the name under which we can open one of their absolute paths.
// Symbolic links are followed in their view: the kernel would follow them in ours.
func (v View) Resolve(name string) (string, error) {
	at, links := "/", 0
	for rest := name; rest != ""; {
		var part string
		part, rest, _ = strings.Cut(rest, "/")
		next := path.Join(at, part)
		if next == "/proc" || next == "/dev/fd" || next == "/dev/stdin" {
			return "", ErrDescriptor
		}
		ours, err := v.locate(next)
		if next == "/" || (err != nil && v.theirs.leadsToMount(next)) {
			at = next
			continue
		}
		if err != nil {
			return "", err
		}
		target, err := os.Readlink(ours)
		links++
		switch {
		case errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission):
			return "", errors.Unwrap(err)
		case err != nil: // not a link
			at, links = next, links-1
		case links > mostLinks:
			return "", fmt.Errorf("more than %d symbolic links", mostLinks)
		case path.IsAbs(target):
			at, rest = "/", target+"/"+rest
		default:
			rest = target + "/" + rest
		}
	}
	ours, err := v.locate(at)
	if err == nil && sameFile(ours, name) {
		return name, nil // the name that people know, and that outlives the process
	}
	return ours, err
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, secondErr := os.Stat(b)
	return err == nil && secondErr == nil && os.SameFile(first, second)
}
