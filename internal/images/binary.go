package images

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
)

// findBinary returns a build of this program for the engine, and its path if it
// has one.
func findBinary(ctx context.Context, src Source) (binary []byte, origin string, err error) {
	switch {
	case src.Binary != "":
		if binary, err = os.ReadFile(src.Binary); err != nil {
			return nil, "", fmt.Errorf("cannot read the node binary: %w", err)
		}
		return binary, src.Binary, nil
	case runtime.GOOS == "linux" && runtime.GOARCH == src.Arch:
		// This is the running program even if its file has since been replaced.
		binary, err = os.ReadFile("/proc/self/exe")
		origin, _ = os.Executable()
		return binary, origin, err
	}
	src.Progress("compiling for linux/" + src.Arch)
	if binary, err = compileSelf(ctx, src.Arch); err != nil {
		return nil, "", fmt.Errorf("the engine runs linux/%s, this program is for %s/%s, and compiling it anew failed: %w\n"+
			"Build it with CGO_ENABLED=0 GOOS=linux GOARCH=%[1]s and pass the file as --node-binary",
			src.Arch, runtime.GOOS, runtime.GOARCH, err)
	}
	return binary, "the cross-compiled binary", nil
}

// compileSelf looks for the source where this file was compiled, which is the
// module cache after "go install", and then in the working directory.
func compileSelf(ctx context.Context, arch string) ([]byte, error) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return nil, errors.New("the program does not know its own package")
	}
	var failures error
	if _, file, _, ok := runtime.Caller(0); ok && filepath.IsAbs(file) {
		binary, err := compile(ctx, filepath.Dir(file), info.Path, arch)
		if err == nil {
			return binary, nil
		}
		failures = err
	}
	binary, err := compile(ctx, ".", info.Path, arch)
	if err != nil {
		return nil, errors.Join(failures, err)
	}
	return binary, nil
}

// compile builds a main package, or the tests of a package, as seen from dir.
func compile(ctx context.Context, dir, pkg, arch string) ([]byte, error) {
	tmp, err := os.MkdirTemp("", "adochaos-build-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(tmp)
	out := filepath.Join(tmp, "adochaos")
	args := []string{"build"}
	if tested, ok := strings.CutSuffix(pkg, ".test"); ok {
		args, pkg = []string{"test", "-c"}, tested
	}
	cmd := exec.CommandContext(ctx, "go", append(args, "-buildvcs=false", "-o", out, pkg)...)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS=linux", "GOARCH="+arch)
	if output, err := cmd.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("go %s %s in %s: %w: %s", args[0], pkg, dir, err, bytes.TrimSpace(output))
	}
	return os.ReadFile(out)
}
