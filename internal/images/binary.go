package images

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
)

// selfPath leads to the running program even if its file has since been replaced.
const selfPath = "/proc/self/exe"

// self reads the running program, which cannot change and so needs no copy in memory.
type self struct{}

func (self) ReadAt(p []byte, offset int64) (int, error) {
	f, err := os.Open(selfPath)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	return f.ReadAt(p, offset)
}

// findBinary returns a build of this program for the engine, and its path if it
// has one.
func findBinary(ctx context.Context, src Source) (binary content, origin string, err error) {
	switch {
	case src.Binary != "":
		data, err := os.ReadFile(src.Binary)
		if err != nil {
			return nil, "", fmt.Errorf("cannot read the node binary: %w", err)
		}
		return bytes.NewReader(data), src.Binary, nil
	case runtime.GOOS == "linux" && runtime.GOARCH == src.Arch:
		info, err := os.Stat(selfPath)
		if err != nil {
			return nil, "", fmt.Errorf("cannot read the running program: %w", err)
		}
		origin, _ = os.Executable()
		return io.NewSectionReader(self{}, 0, info.Size()), origin, nil
	}
	src.Progress("compiling for linux/" + src.Arch)
	data, err := compileSelf(ctx, src.Arch)
	if err != nil {
		return nil, "", fmt.Errorf("the engine runs linux/%s, this program is for %s/%s, and compiling it anew failed: %w\n"+
			"Build it with CGO_ENABLED=0 GOOS=linux GOARCH=%[1]s and pass the file as --node-binary",
			src.Arch, runtime.GOOS, runtime.GOARCH, err)
	}
	return bytes.NewReader(data), "the cross-compiled binary", nil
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
