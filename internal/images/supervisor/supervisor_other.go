//go:build !linux

package supervisor

import "errors"

// Serve fails, because containers run Linux.
func Serve() error { return errors.New("the supervisor runs only on Linux") }
