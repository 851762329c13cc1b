package hostapd

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/cwtune/cwtune/internal/host"
)

// A process is a running hostapd.
type process struct {
	host.Process
	commandLine
	name string
	view host.View
}

func newProcess(p host.Process) *process {
	name, args := program(p.Args())
	return &process{Process: p, commandLine: parseCommandLine(args, p.HasInterface), name: name, view: p.View()}
}

var (
	errRelative = errors.New("the path is relative, and the folder that hostapd started in is not known for sure")
	errAdded    = errors.New("hostapd was given this network at run time, from a file that it does not name")
)

// startDir returns the folder that relative paths start from, or nothing. With -B
// hostapd has moved to the root since. PWD remembers, but only a shell keeps that
// true, so it counts unless $_ shows that another program came between.
func (p *process) startDir() string {
	if !p.daemonized {
		return p.WorkingDir()
	}
	if launcher := path.Base(cmp.Or(p.Getenv("_"), "sh")); launcher != p.name && !slices.Contains([]string{"sh", "dash", "ash"}, launcher) {
		return ""
	}
	return p.Getenv("PWD")
}

// resolve returns our name for one of the process's paths.
func (p *process) resolve(name string) (string, error) {
	if !path.IsAbs(name) {
		dir := p.startDir()
		if !path.IsAbs(dir) {
			return "", errRelative
		}
		name = dir + "/" + name
	}
	return p.view.Resolve(name)
}

func (p *process) read(file string) (Config, error) {
	ours, err := p.resolve(file)
	if err != nil {
		return Config{}, fmt.Errorf("hostapd was started with %s: %w", file, err)
	}
	config, err := ReadConfig(ours)
	for i := range config.BSSes {
		// A folder that cannot be resolved is left for the socket's own error to name.
		bss := &config.BSSes[i]
		if dir, err := p.resolve(bss.SocketDir); err == nil && bss.SocketDir != "" {
			bss.SocketDir = dir
		}
	}
	return config, err
}

// isOpenWrts reports whether this hostapd is fed by OpenWrt's scripts, which add
// every radio at run time, from a file whose place is fixed.
func (p *process) isOpenWrts() bool {
	_, err := p.view.Resolve(host.ReleaseFile)
	return p.globalSocket != "" && (err == nil || slices.Equal(p.Args()[1:], []string{"-s", "-g", "/var/run/hostapd/global"}))
}

// A reading is one radio's configuration, as far as it could be read.
type reading struct {
	Config
	err error
}

// radios reads each configuration that the process is known to run.
func (p *process) radios() (all []reading) {
	for i, file := range p.files {
		config, err := p.read(file)
		if config.BSSes == nil && len(p.names) > 1 {
			return []reading{{err: err}} // it may be a name, and then no file has its place
		}
		if i < len(p.names) && config.BSSes != nil {
			config.BSSes[0].Interface = p.names[i]
		}
		all = append(all, reading{config, err})
	}
	// The first part of a phy sets its queues. The rest add only their networks.
	first := map[string]int{}
	for _, part := range p.parts {
		config, err := p.read(part.file)
		if i, ok := first[part.phy]; !ok {
			first[part.phy], all = len(all), append(all, reading{config, err})
		} else if all[i].BSSes != nil {
			all[i].BSSes = append(all[i].BSSes, config.BSSes...)
		}
	}
	if p.globalSocket == "" {
		return all
	}
	all = append(slices.DeleteFunc(all, p.wasReplaced), p.openWrtRadios()...)
	return append(all, reading{err: errAdded})
}

// wasReplaced reports whether a radio was removed and added again. hostapd makes its
// global socket only after those of the radios on its command line.
func (p *process) wasReplaced(r reading) bool {
	global, err := p.resolve(p.globalSocket)
	if err != nil || r.BSSes == nil {
		return false
	}
	return Socket(filepath.Join(r.BSSes[0].SocketDir, r.BSSes[0].Interface)).Born() > Socket(global).Born()
}

func (p *process) openWrtRadios() (all []reading) {
	const runDir = "/var/run"
	dir, err := p.resolve(runDir)
	if err != nil || !p.isOpenWrts() {
		return nil
	}
	names, _ := fs.Glob(os.DirFS(dir), "hostapd-*.conf")
	for _, name := range names {
		config, err := p.read(path.Join(runDir, name))
		config.OpenWrt = true
		all = append(all, reading{config, err})
	}
	return all
}
