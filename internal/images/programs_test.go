package images

import (
	"archive/tar"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/outside"
)

func folder(t *testing.T, contents map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range contents {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func namesIn(t *testing.T, r io.Reader) (names []string) {
	t.Helper()
	for archive := tar.NewReader(r); ; {
		switch header, err := archive.Next(); {
		case err == io.EOF:
			return names
		case err != nil:
			t.Fatal(err)
		default:
			names = append(names, header.Name)
		}
	}
}

func TestWhatCannotBePackedIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"MZ":                           "is not a Linux executable",
		"":                             "is not a Linux executable",
		"#!/bin/sh\r\n":                "Windows line ends",
		"#!/no/such/shell\n":           "cannot pack the interpreter",
		"#!/no/such/env no-such-thing": "cannot pack the interpreter",
	} {
		program := filepath.Join(folder(t, map[string]string{"serve": text}), "serve")
		if _, err := PackPrograms(outside.Source{Binaries: []string{program}}, runtime.GOARCH); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAContextLeavesOutWhatIsIgnored(t *testing.T) {
	var out bytes.Buffer
	err := WriteContext(&out, folder(t, map[string]string{
		".dockerignore": "Dockerfile\n.*\nresults\n!results/keep\n", "Dockerfile": "", "src/main.c": "", "results/big": "", "results/keep": "",
	}))
	if got, want := namesIn(t, &out), []string{"Dockerfile", "results/keep", "src", "src/main.c"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
