package harness

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/systems"
)

// lookup returns the system that the test defines, or else the one that it names.
func (t *Test) lookup() (*systems.System, error) {
	if t.Definition != nil {
		return new(systems.Outside(t.Definition)), nil
	}
	return t.Catalog.Lookup(t.System)
}

// SearchBackend returns where a search runs the test's system, unless it is told.
func (t *Test) SearchBackend() Backend {
	if system, err := t.lookup(); err == nil && system.Outside != nil {
		return Docker
	}
	return Sim
}

// blameDefinition leaves an error that is not the definition's as it is.
func blameDefinition(err error) error {
	if m, ok := errors.AsType[*outside.Mistake](err); ok {
		return &FieldError{FieldSystem, m.Key, err}
	}
	return err
}

// checkOutside settles and checks what is special to a program that is not ours. It does
// not look at this machine, so that a stored run can be judged anywhere.
func (r *Recipe) checkOutside() error {
	t, d := &r.usual, r.system.Outside
	switch {
	case d == nil:
		return nil
	case t.Backend == Sim:
		return blame(FieldBackend, fmt.Errorf("%s is a program of its own, which runs only in containers: use --backend docker", t.System))
	case t.Ending == nemesis.HealQuorum:
		return blame(FieldEnding, fmt.Errorf("the quorums of %s are not known, so a run can only heal all nodes", t.System))
	case !d.Traces() && r.plan.Strategy == nemesis.Guided:
		return blame(FieldStrategy, fmt.Errorf("%s reports no trace to guide the faults: use random", t.System))
	case !d.Traces():
		t.Strategy = nemesis.Random
	}
	if t.Ending = nemesis.HealAll; d.Adapt != nil {
		return nil
	}
	return blameDefinition(d.Check(t.Settings))
}

// drawUntraced gives a guided test of a system that may have no trace a random schedule
// to play until one shows.
func (r *Recipe) drawUntraced(t *Test, draw *rand.Rand, brief nemesis.Brief) {
	if d := r.system.Outside; d != nil && d.Trace == outside.MaybeTrace && t.Strategy == nemesis.Guided {
		t.Untraced, _ = nemesis.Random.Draw(draw, brief)
	}
}

// prepareDefinition returns the definition under a test's options, and where its image
// comes from. Its errors are FieldErrors.
func prepareDefinition(d *outside.Definition, t *Test) (*outside.Definition, outside.Source, error) {
	var src outside.Source
	d, err := d.For(t.Settings)
	if err == nil {
		src, err = d.Locate(t.Settings)
	}
	if _, placed := errors.AsType[*outside.Mistake](err); placed {
		return nil, src, blameDefinition(err)
	}
	return d, src, blame(FieldSystem, err)
}
