package docker

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/images/control"
)

// exitRuntime is the exit code of a fatal error or an unrecovered panic in Go.
const exitRuntime = 2

// blame says whose doing a node's end was: the node's own, the backend's, or the
// harness's if it returns neither. Only a node's own exit codes count against it,
// since anything from outside must not become a verdict.
func (e ending) blame(name string) (*clusters.Exit, error) {
	switch {
	case e.lost != nil:
	case e.code == control.ExitHalted:
		return &clusters.Exit{Halted: true, Reason: e.lastWord}, nil
	case e.code == control.ExitCrashed || e.code == exitRuntime && e.lastWord != "":
		return &clusters.Exit{Reason: cmp.Or(e.lastWord, "it crashed")}, nil
	case e.code == control.ExitKilled && e.killed:
		return nil, nil
	}
	return nil, e.failure(name)
}

// failure describes an end that nobody in the run asked for.
func (e ending) failure(name string) error {
	var why string
	switch {
	case e.lost != nil:
		why = fmt.Sprintf("the Docker engine has gone away or lost track of it (%v)", e.lost)
	case e.code == control.ExitKilled:
		why = "it was killed or removed from outside the run, or the machine ran out of memory"
	case e.code == control.ExitSignalled:
		why = "it was stopped from outside the run, or the Docker engine is shutting down"
	case e.code == control.ExitAbandoned:
		why = "its connection to the harness was closed"
	case e.lastWord != "":
		why = e.lastWord
	default:
		why = fmt.Sprintf("it exited with code %d and no word: is its binary a build of this program?", e.code)
	}
	return failure("keep the container "+name+" running", errors.New(why))
}
