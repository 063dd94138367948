package images

import (
	"bytes"
	"debug/elf"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/outside"
)

// maxDepth ends a chain of interpreters, or of links to directories, that has no end.
const maxDepth = 40

// PackPrograms returns an image of a source's binaries and copies, with all the
// libraries that they need.
func PackPrograms(src outside.Source, arch string) (*Image, error) {
	p := packer{files: files{"/tmp/": nil}, arch: arch}
	seen := map[string]string{}
	for _, origin := range src.Binaries {
		name := path.Join(outside.BinDir, filepath.Base(origin))
		if other, taken := seen[name]; taken && other != origin {
			return nil, fmt.Errorf("the binaries %s and %s have the same name: rename one", other, origin)
		}
		seen[name] = origin
		if err := p.addProgram(name, origin, 0); err != nil {
			return nil, err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(src.Copy)) {
		if err := p.addCopy(path.Clean(name), src.Copy[name], 0); err != nil {
			return nil, err
		}
	}
	return seal(p.files, arch, nil)
}

type packer struct {
	files
	arch string
}

func (p packer) addProgram(name, origin string, depth int) error {
	data, err := os.ReadFile(origin)
	if err != nil {
		return err
	}
	first, _, _ := bytes.Cut(data, []byte("\n"))
	line, script := strings.CutPrefix(string(first[:min(len(first), 256)]), "#!")
	words := strings.Fields(line)
	if !script || len(words) == 0 || depth > maxDepth {
		// $ORIGIN is where the file really is.
		if target, err := filepath.EvalSymlinks(origin); err == nil {
			origin = target
		}
		_, err := p.addExecutable(name, bytes.NewReader(data), origin, p.arch)
		return err
	}
	if strings.HasSuffix(line, "\r") {
		return fmt.Errorf("the script %s has Windows line ends, with which Linux cannot start it: save it with LF", origin)
	}
	p.files[name] = bytes.NewReader(data)
	if err := p.addProgram(words[0], words[0], depth+1); err != nil {
		return fmt.Errorf("cannot pack the interpreter of %s: %w", origin, err)
	}
	if i := slices.IndexFunc(words[1:], func(w string) bool { return w[0] != '-' }); path.Base(words[0]) == "env" && i >= 0 {
		found, err := exec.LookPath(words[1+i])
		if err != nil {
			return fmt.Errorf("%s is a script for %s, which is not on PATH: install it", origin, words[1+i])
		}
		return p.addProgram(path.Join(outside.BinDir, path.Base(found)), found, depth+1)
	}
	return nil
}

// addCopy follows links, and leaves out those that lead nowhere.
func (p packer) addCopy(name, origin string, depth int) error {
	info, err := os.Stat(origin)
	switch {
	case os.IsNotExist(err) && depth > 0:
		return nil
	case err != nil:
		return err
	case depth > maxDepth:
		return fmt.Errorf("%s is over %d directories deep: does a link lead back up?", origin, maxDepth)
	case info.Mode().IsRegular():
		return p.addFile(name, origin)
	case !info.IsDir():
		return nil
	}
	entries, err := os.ReadDir(origin)
	if name != "/" {
		p.files[name+"/"] = nil
	}
	for i := 0; err == nil && i < len(entries); i++ {
		err = p.addCopy(path.Join(name, entries[i].Name()), filepath.Join(origin, entries[i].Name()), depth+1)
	}
	return err
}

func (p packer) addFile(name, origin string) error {
	data, err := os.ReadFile(origin)
	if err != nil {
		return err
	}
	p.files[name] = bytes.NewReader(data)
	if bytes.HasPrefix(data, []byte(elf.ELFMAG)) {
		// A plug-in that could not be loaded on this machine either is most likely unused.
		_, _ = p.addExecutable(name, bytes.NewReader(data), origin, p.arch)
	}
	return nil
}
