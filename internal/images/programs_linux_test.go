package images

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/outside"
)

// Only Linux has programs to pack.
func TestAScriptIsPackedWithItsInterpreter(t *testing.T) {
	dir := folder(t, map[string]string{"serve": "#!/usr/bin/env sh\n", "conf/a/b.txt": "b"})
	if err := os.Symlink("nowhere", filepath.Join(dir, "conf", "dangling")); err != nil {
		t.Fatal(err)
	}
	image, err := PackPrograms(outside.Source{Binaries: []string{filepath.Join(dir, "serve")}, Copy: map[string]string{"/etc/kv": filepath.Join(dir, "conf")}}, runtime.GOARCH)
	if err != nil {
		t.Fatal(err)
	}
	names := namesIn(t, layerOf(t, image))
	for _, want := range []string{"usr/local/bin/serve", "usr/bin/env", "usr/local/bin/sh", "etc/kv/a/b.txt", "tmp/"} {
		if !slices.Contains(names, want) {
			t.Errorf("%s is not among %q", want, names)
		}
	}
}
