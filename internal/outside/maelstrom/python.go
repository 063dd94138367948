package maelstrom

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/outside"
)

// wherePython makes Python say where it really is. What is on PATH may be a version
// manager's script, or a link in a virtual environment.
const wherePython = `import os, sys
for p in os.path.realpath(sys.executable), getattr(sys, "base_prefix", sys.prefix), os.path.dirname(os.__file__): print(p)`

// packPython packs an interpreter with its standard library, and returns its path in the
// image. An error continues a sentence that ends in the interpreter's name.
func packPython(d *outside.Definition, name string) (string, error) {
	found, err := exec.LookPath(name)
	if err != nil {
		return "", errors.New("which this machine does not have: install it, or name an image that has both with --set image=NAME")
	}
	out, err := exec.Command(found, "-E", "-S", "-c", wherePython).Output()
	places := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || len(places) != 3 {
		return "", fmt.Errorf("which did not say where its library is: see that %s runs", found)
	}
	binary, home, library := places[0], places[1], places[2]
	entries, err := os.ReadDir(library)
	if err != nil {
		return "", fmt.Errorf("whose library cannot be read: %w", err)
	}
	// These are large, and no part of what a program may count on.
	skipped := []string{"site-packages", "dist-packages", "test", "idlelib", "tkinter", "turtledemo", "ensurepip", "lib2to3"}
	for _, e := range entries {
		if name := filepath.Join(library, e.Name()); !slices.Contains(skipped, e.Name()) && !strings.HasPrefix(e.Name(), "config-") {
			if _, err := os.Stat(name); err == nil {
				d.Copy[name] = literal(name)
			}
		}
	}
	d.Binaries, d.Env = []string{literal(binary)}, map[string]string{"PYTHONHOME": literal(home)}
	return path.Join(outside.BinDir, filepath.Base(binary)), nil
}
