package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/spelling"
)

// The exit codes are Jepsen's.
const (
	exitValid    = 0
	exitInvalid  = 1
	exitUnknown  = 2
	exitBadInput = 254
	exitInternal = 255
)

func verdictCode(v checker.Verdict) int {
	switch v {
	case checker.Valid:
		return exitValid
	case checker.Invalid:
		return exitInvalid
	default:
		return exitUnknown
	}
}

// inputError is an error that the user can mend by changing an argument or a file.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

func errorCode(err error) int {
	_, marked := errors.AsType[inputError](err)
	_, malformed := errors.AsType[*history.InputError](err)
	_, mistaken := errors.AsType[*harness.FieldError](err)
	switch {
	case errors.Is(err, context.Canceled):
		return exitUnknown
	case marked || malformed || mistaken || badPath(err):
		return exitBadInput
	default:
		return exitInternal
	}
}

// badPath tells a path that could never have worked from a disk that failed.
func badPath(err error) bool {
	_, opening := errors.AsType[*fs.PathError](err)
	return errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.EISDIR) ||
		opening && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission))
}

func flagError(cmd *cobra.Command, err error) error {
	if name, unknown := strings.CutPrefix(err.Error(), "unknown flag: "); unknown {
		var known []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden {
				known = append(known, "--"+f.Name)
			}
		})
		err = spelling.Unknown("flag", name, known)
	}
	return badInput(err)
}

// arguments accepts from least to most arguments. A negative most is no limit.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return badInput(fmt.Errorf("an argument is missing: use %s", cmd.UseLine()))
		case most >= 0 && len(args) > most:
			return badInput(fmt.Errorf("%q is one argument too many: use %s", args[most], cmd.UseLine()))
		}
		return nil
	}
}

// refuseEmptyPaths keeps a shell variable that was never set from having the default
// test run, and pass, in place of the one that was meant.
func refuseEmptyPaths(cmd *cobra.Command, _ []string) error {
	for _, name := range []string{"file", "resume", "image", "node-binary"} {
		if f := cmd.Flags().Lookup(name); f != nil && f.Changed && f.Value.String() == "" {
			return badInput(fmt.Errorf("--%s: the value is empty", name))
		}
	}
	return nil
}
