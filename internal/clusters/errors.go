package clusters

import "errors"

// ErrBackend marks an error after which the run cannot go on, and which is no node's
// fault, such as a container engine that has vanished or run out of disk.
var ErrBackend = errors.New("the backend failed")

// ErrTraceCut marks trouble after which events are missing from the trace, so that a
// missing one proves nothing.
var ErrTraceCut = errors.New("the trace is not whole")

// Hopeless is an error that another try will not mend.
type Hopeless struct{ Err error }

func (h Hopeless) Error() string { return h.Err.Error() }
func (h Hopeless) Unwrap() error { return h.Err }

// IsHopeless reports whether err wraps a Hopeless.
func IsHopeless(err error) bool {
	_, hopeless := errors.AsType[Hopeless](err)
	return hopeless
}
