package maelstrom

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/settings"
)

// adapt says what goes into the image, and how the program is started there.
func adapt(d *outside.Definition, options settings.Values) error {
	bin, image := options["bin"], options["image"]
	command := []string{bin}
	switch {
	case bin == "":
		return errors.New("maelstrom needs a node program: name it with --set bin=PATH")
	case image != "" && options["copy"] != "":
		return errors.New("option copy: an image brings its own files, so put them in " + image)
	case image != "":
		d.Image = literal(image)
	default:
		d.Copy = map[string]string{}
		var err error
		if command, err = pack(d, bin); err != nil {
			return fmt.Errorf("option bin: %w", err)
		}
		if err := copyInPlace(d, strings.FieldsFunc(options["copy"], func(r rune) bool { return r == ',' })...); err != nil {
			return fmt.Errorf("option copy: %w", err)
		}
	}
	process := outside.Process{Self: true, Command: []string{"{{.Name}}", `{{list .Members "{name}={ip}"}}`}}
	for _, word := range command {
		process.Command = append(process.Command, literal(word))
	}
	d.Processes = []outside.Process{process}
	return nil
}

// literal is the template that yields text, whatever braces that holds.
func literal(text string) string {
	if !strings.Contains(text, "{{") {
		return text
	}
	return fmt.Sprintf("{{%q}}", text)
}

// pack returns the command that starts bin in the image.
func pack(d *outside.Definition, bin string) ([]string, error) {
	origin, err := locate(bin)
	if err != nil {
		return nil, err
	}
	interpreter, err := interpreterOf(origin)
	if err != nil {
		return nil, err
	}
	command := []string{path.Join(outside.BinDir, filepath.Base(origin))}
	if interpreter != nil {
		if err := copyModules(d, origin); err != nil {
			return nil, err
		}
	}
	if interpreter != nil && strings.HasPrefix(path.Base(interpreter[0]), "python") {
		python, err := packPython(d, interpreter[0])
		if err != nil {
			return nil, fmt.Errorf("%s is a script for %s, %w", bin, interpreter[0], err)
		}
		return slices.Concat([]string{python}, interpreter[1:], command), nil
	}
	d.Binaries = []string{literal(origin)}
	return command, nil
}

// locate takes a bare name for a file here, as Maelstrom does, and else for one on PATH.
// A script's modules lie beside what a link leads to.
func locate(bin string) (string, error) {
	if info, err := os.Stat(bin); err == nil && info.IsDir() {
		return "", fmt.Errorf("%s is a directory: name the program in it", bin)
	} else if err != nil {
		found, lookErr := exec.LookPath(bin)
		if lookErr != nil {
			return "", fmt.Errorf("there is no program %s, here or on PATH: build it, or correct the path", bin)
		}
		bin = found
	}
	bin, err := filepath.Abs(bin)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(bin)
}

// interpreterOf returns the words of a script's first line from the interpreter on, or
// nil for a binary.
func interpreterOf(origin string) ([]string, error) {
	file, err := os.Open(origin)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	first, _ := bufio.NewReader(file).ReadSlice('\n') // A binary's may be longer than the buffer.
	line, script := strings.CutPrefix(strings.TrimPrefix(string(first), "\ufeff"), "#!")
	words := strings.Fields(line)
	if len(words) > 1 && path.Base(words[0]) == "env" {
		words = words[max(1, 1+slices.IndexFunc(words[1:], func(w string) bool { return w[0] != '-' })):]
	}
	switch {
	case script && len(words) > 0:
		return words, nil
	case strings.HasPrefix(line, "\x7fELF"):
		return nil, nil
	default:
		return nil, fmt.Errorf("%s is neither a Linux binary nor a script: build it for Linux, or open it with a line such as #!/usr/bin/env python3", origin)
	}
}

// copyModules takes a script and the files beside it that have its extension, which
// is where Maelstrom's programs keep their node library.
func copyModules(d *outside.Definition, script string) error {
	dir, extension := filepath.Dir(script), filepath.Ext(script)
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if name := e.Name(); name == filepath.Base(script) || extension != "" && filepath.Ext(name) == extension && e.Type().IsRegular() {
			d.Copy[path.Join(outside.BinDir, name)] = literal(filepath.Join(dir, name))
		}
	}
	return err
}

func copyInPlace(d *outside.Definition, names ...string) error {
	for _, name := range names {
		origin, err := filepath.Abs(name)
		if _, statErr := os.Stat(name); cmp.Or(err, statErr) != nil {
			return cmp.Or(err, statErr)
		}
		d.Copy[filepath.ToSlash(origin)] = literal(origin)
	}
	return nil
}
