package harness

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/systems"
)

// checkNemesesHaveLiars leaves the Byzantine nemeses out of "all", or refuses them by
// name, where the options allow no Byzantine node.
func (r *Recipe) checkNemesesHaveLiars() error {
	t, liars := &r.usual, r.system.Liars
	if liars == nil || !slices.ContainsFunc(t.Nemeses, nemesis.Name.Corrupts) || liars.Choose(t.Spec(), rand.New(rand.NewPCG(0, 0))) != 0 {
		return nil
	}
	if err := r.checkProtocol(t); err != nil {
		return err
	}
	if r.plan.Nemeses != nil {
		return blame(FieldNemesis, fmt.Errorf("with these options %s has no Byzantine node, so choose among its other nemeses", t.System))
	}
	t.Nemeses = slices.DeleteFunc(t.Nemeses, nemesis.Name.Corrupts)
	return nil
}

// checkLiars refuses Byzantine nodes that the test cannot have.
func (r *Recipe) checkLiars(t *Test) error {
	spec := t.Spec()
	count, err := strconv.Atoi(t.Settings[systems.ByzantineOption])
	switch {
	case err == nil && count >= t.Nodes:
		return &FieldError{FieldSet, systems.ByzantineOption, fmt.Errorf("%d Byzantine nodes of %d leave no honest one to check", count, t.Nodes)}
	case t.Byzantine == 0:
		return nil
	case r.system.Liars == nil || t.Byzantine&^spec.Members != 0:
		return blame(FieldNodes, fmt.Errorf("%v cannot be Byzantine in this cluster", t.Byzantine))
	case t.Byzantine.Len() > count && !r.system.Liars.Tolerated(spec, t.Byzantine):
		return blame(FieldNodes, errors.New("more nodes are Byzantine than the protocol must withstand, and --set byzantine does not allow it"))
	}
	return nil
}

// corrupt chooses the Byzantine nodes. If there are none, their nemeses are left out.
func (r *Recipe) corrupt(t *Test, draw *rand.Rand) {
	if r.system.Liars == nil || t.Byzantine != 0 || t.Schedule != nil && !t.Schedule.Corrupts() {
		return
	}
	if slices.ContainsFunc(t.Nemeses, nemesis.Name.Corrupts) {
		t.Byzantine = r.system.Liars.Choose(t.Spec(), draw)
	}
	switch {
	case t.Byzantine == 0:
		t.Nemeses = slices.DeleteFunc(slices.Clone(t.Nemeses), nemesis.Name.Corrupts)
	case r.plan.Checks == nil && !r.system.Liars.Tolerated(t.Spec(), t.Byzantine):
		// So many can stop any protocol by saying nothing, which would show nothing.
		t.Checks = slices.DeleteFunc(slices.Clone(t.Checks), func(c checker.Name) bool { return c == checker.Progress })
	}
}

// aimAtTheProtocol turns a drawn schedule's lies to clients into equivocation, if there
// are more liars than the protocol must withstand. So many can tell a client anything,
// which would end the search before a quorum was ever attacked.
func (r *Recipe) aimAtTheProtocol(t *Test) {
	if t.Byzantine == 0 || r.system.Liars.Tolerated(t.Spec(), t.Byzantine) {
		return
	}
	for _, strike := range t.Schedule {
		for i := range strike.Faults {
			if f := &strike.Faults[i]; f.Nemesis == nemesis.Byzantine && string(f.Shape) == clusters.LieToClients.String() {
				f.Shape = nemesis.Shape(clusters.Equivocate.String())
			}
		}
	}
}
