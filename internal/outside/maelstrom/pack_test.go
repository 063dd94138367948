package maelstrom

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/settings"
)

func inDirectoryOf(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o700); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAProgramThatCannotRunNamesTheFix(t *testing.T) {
	inDirectoryOf(t, map[string]string{"plain.rb": "puts 1\n", "empty": "", "future.py": "#!/usr/bin/env -S python9 -u\n", "fine.sh": "#!/bin/sh\n"})
	for _, c := range []struct {
		options settings.Values
		want    string
	}{
		{settings.Values{}, "--set bin=PATH"},
		{settings.Values{"bin": "missing"}, "no program missing"},
		{settings.Values{"bin": "."}, "is a directory"},
		{settings.Values{"bin": "plain.rb"}, "#!/usr/bin/env"},
		{settings.Values{"bin": "empty"}, "neither a Linux binary nor a script"},
		{settings.Values{"bin": "future.py"}, "a script for python9, which this machine does not have: install it"},
		{settings.Values{"bin": "fine.sh", "copy": "lib"}, "option copy: stat lib"},
		{settings.Values{"bin": "/node", "copy": ".", "image": "mine"}, "an image brings its own files"},
	} {
		if _, err := Definition().For(c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %v, want %q", c.options, err, c.want)
		}
	}
}

func TestAScriptComesWithTheModulesBesideIt(t *testing.T) {
	inDirectoryOf(t, map[string]string{"{{my}} node.sh": "#!/bin/sh\n", "library.sh": "", "notes.txt": ""})
	options := settings.Values{"bin": "{{my}} node.sh"}
	d, err := Definition().For(options)
	if err != nil {
		t.Fatal(err)
	}
	src, err := d.Locate(options)
	want := []string{outside.BinDir + "/library.sh", outside.BinDir + "/{{my}} node.sh"}
	if got := slices.Sorted(maps.Keys(src.Copy)); err != nil || !slices.Equal(got, want) || filepath.Base(src.Binaries[0]) != options["bin"] {
		t.Errorf("got %+v, %v", src, err)
	}
	if args, err := new(outside.Scope).RenderArgs(d.Processes[0].Command); err != nil || args[len(args)-1] != want[1] {
		t.Errorf("the command is %q, %v", args, err)
	}
}
