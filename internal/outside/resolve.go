package outside

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/settings"
)

// For returns the definition as Adapt leaves it under the options, once it is checked.
func (d *Definition) For(options settings.Values) (*Definition, error) {
	adapted := *d
	if d.Adapt != nil {
		if err := d.Adapt(&adapted, options); err != nil {
			return nil, err
		}
	}
	return &adapted, adapted.Check(options)
}

// Source is where a system's image comes from: Image, Build, or the rest.
type Source struct {
	Image, Build string
	Binaries     []string
	Copy         map[string]string
}

// Source fills in the templates that say where the image comes from.
func (d *Definition) Source(options settings.Values) (src Source, err error) {
	s := &Scope{Set: options}
	if src.Image, err = s.render(d.Image); err != nil {
		return src, at("image", err)
	}
	if src.Build, err = s.render(d.Build); err != nil {
		return src, at("build", err)
	}
	if src.Binaries, err = s.RenderArgs(d.Binaries); err != nil {
		return src, at("binary", err)
	}
	if src.Copy, err = s.renderMap(d.Copy); err != nil {
		return src, at("copy", err)
	}
	packed := src.Image == "" && src.Build == ""
	self := slices.ContainsFunc(d.Processes, func(p Process) bool { return p.Self })
	return src, cmp.Or(
		unless(src.Image == "" || src.Build == "", "build", "a system has an image or a build, not both"),
		unless(packed || len(src.Binaries) == 0, "binary", "it takes the place of an image or a build, and cannot be added to one"),
		unless(packed || len(src.Copy) == 0, "copy", "it goes with binary: an image or a build brings its own files"),
		unless(!packed || self || len(src.Binaries) > 0, "image", "a system needs an image, a build or a binary"),
		unless(!packed || len(d.Processes) > 0, "command", "a binary needs a command that starts it"),
	)
}

// Locate is Source with the absolute paths of all that is on this machine. It also
// looks for the client program.
func (d *Definition) Locate(options settings.Values) (Source, error) {
	src, err := d.Source(options)
	if err != nil {
		return src, err
	}
	if _, err := os.Stat(cmp.Or(d.Dir, ".")); err != nil {
		return src, fmt.Errorf("the directory %s, which holds the system's files, is gone: put it back, or change dir in test.json", d.Dir)
	}
	if src.Build != "" {
		src.Build = d.local(src.Build)
		if _, err := os.Stat(filepath.Join(src.Build, "Dockerfile")); err != nil {
			return src, at("build", fmt.Errorf("%s holds no Dockerfile: name the directory that does", src.Build))
		}
	}
	for i, name := range src.Binaries {
		if src.Binaries[i], err = d.findProgram(name); err != nil {
			return src, at("binary", err)
		}
	}
	for _, to := range slices.Sorted(maps.Keys(src.Copy)) {
		src.Copy[to] = d.local(src.Copy[to])
		if _, err := os.Stat(src.Copy[to]); err != nil {
			return src, at("copy."+to, err)
		}
		if !path.IsAbs(to) {
			return src, at("copy."+to, errors.New("the key must be an absolute path in the container"))
		}
	}
	if len(d.Client) > 0 {
		_, err = d.findProgram(d.Client[0])
	}
	return src, at("client", err)
}

func (d *Definition) local(name string) string {
	if !filepath.IsAbs(name) {
		name = filepath.Join(d.Dir, name)
	}
	if abs, err := filepath.Abs(name); err == nil {
		return abs
	}
	return name
}

// findProgram looks on PATH for a bare name, as a shell does.
func (d *Definition) findProgram(name string) (string, error) {
	if filepath.Base(name) == name {
		if found, err := exec.LookPath(name); err == nil {
			return found, nil
		}
		if _, err := os.Stat(d.local(name)); err == nil && name != "" {
			return "", fmt.Errorf("%s is not on PATH: for the file in %s, write ./%[1]s", name, d.local("."))
		}
		return "", fmt.Errorf("%q is not on PATH: install it, or give its path", name)
	}
	name = d.local(name)
	switch found, err := exec.LookPath(name); {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s does not exist: build it first, or correct the path", name)
	case errors.Is(err, fs.ErrPermission):
		return "", fmt.Errorf("%s is not executable: run chmod +x on it", name)
	default:
		return found, err
	}
}

// Launch is how one node starts, with its templates filled in.
type Launch struct {
	Processes  []Process
	Env, Files map[string]string
}

// Launch fills in the templates that start a node. The paths of its Files are absolute.
func (d *Definition) Launch(s *Scope) (Launch, error) {
	l := Launch{Env: map[string]string{}, Files: map[string]string{}}
	var err error
	for _, p := range d.Processes {
		if p.Command, err = s.RenderArgs(p.Command); err != nil {
			return l, at(p.key(), err)
		}
		if !p.Self {
			if len(p.Command) == 0 {
				return l, at(p.key(), errors.New("it is empty"))
			}
			p.Command[0] = d.inContainer(p.Command[0], s)
		}
		l.Processes = append(l.Processes, p)
	}
	for _, name := range slices.Sorted(maps.Keys(d.Env)) {
		if l.Env[name], err = s.render(d.Env[name]); err != nil {
			return l, at("env."+name, err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(d.Files)) {
		to := name
		if !strings.HasPrefix(to, "/") {
			to = path.Join(d.DataDir(), to)
		}
		if l.Files[to], err = s.render(d.Files[name]); err != nil {
			return l, at("files."+name, err)
		}
	}
	return l, nil
}

// Command fills in a command that is to run in a node's container.
func (d *Definition) Command(templates []string, s *Scope) ([]string, error) {
	args, err := s.RenderArgs(templates)
	if len(args) > 0 {
		args[0] = d.inContainer(args[0], s)
	}
	return args, err
}

// inContainer lets a command name a packed binary by its path on this machine.
func (d *Definition) inContainer(program string, s *Scope) string {
	binaries, _ := s.RenderArgs(d.Binaries) // Source reports the error.
	if slices.Contains(binaries, program) {
		return path.Join(BinDir, filepath.Base(program))
	}
	return program
}
