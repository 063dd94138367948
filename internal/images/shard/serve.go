package shard

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// Serve runs this task's shard as a child of the same binary. It succeeds whatever
// the child's exit code, which may be a verdict and is then no reason to retry.
func Serve() error {
	assignment, shard, err := received(os.Getenv)
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.Command(self)
	for _, arg := range assignment.Args {
		cmd.Args = append(cmd.Args, strings.ReplaceAll(arg, Number, strconv.Itoa(shard)))
	}
	if cmd.Dir, err = workDir(assignment.Input); err != nil {
		return fmt.Errorf("cannot store the job's input: %w", err)
	}
	out, log := newSender(os.Stdout), new(tail)
	cmd.Stdout, cmd.Stderr = out, log
	err = cmd.Run()
	if exit, ran := errors.AsType[*exec.ExitError](err); err != nil && (!ran || !exit.Exited()) {
		return fmt.Errorf("the command did not finish: %w", err)
	}
	return out.finish(shard, cmd.ProcessState.ExitCode(), string(*log))
}

func workDir(input []byte) (string, error) {
	// An image built from scratch has no folder for temporary files.
	if err := os.MkdirAll(os.TempDir(), 0o700); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp("", "shard")
	if err != nil {
		return "", err
	}
	return dir, os.WriteFile(filepath.Join(dir, InputFile), input, 0o600)
}

// tail passes standard error on, for "docker service logs", and keeps its end.
type tail []byte

func (t *tail) Write(data []byte) (int, error) {
	const keep = 2048
	*t = append(*t, data...)
	*t = (*t)[max(len(*t)-keep, 0):]
	return os.Stderr.Write(data)
}
