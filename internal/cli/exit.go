package cli

import (
	"context"
	"errors"
	"io/fs"
	"syscall"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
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
