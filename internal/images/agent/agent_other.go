//go:build !linux

package agent

import "errors"

// Serve fails, because agents run in Linux containers.
func Serve() error { return errors.New("the agent runs only on Linux") }
