package nemesis

import (
	"errors"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

var errNoHardware = errors.New("this backend cannot fail a node's power, disk or clock")

// world is the state that the cluster is in.
type world struct {
	// born nodes may be started. A new one waits until the faults of its strike are recorded.
	born, running, paused node.Set
	conditions            [node.MaxID + 1]clusters.Conditions
	// harmed nodes have had a harmful disk fault since they last started. One that
	// halts is resting, and starts again once its disk is sound. Any other node that
	// ends by itself is dead until the run heals, so that it cannot crash in a loop.
	harmed, resting, dead node.Set
}

// exited reports whether a disk fault accounts for the exit.
func (w *world) exited(id node.ID, e clusters.Exit) (excused bool) {
	w.stop(node.SetOf(id))
	if excused = e.Halted && w.harmed.Has(id); excused {
		w.resting = w.resting.With(id)
	} else {
		w.dead = w.dead.With(id)
	}
	return excused
}

func (w *world) stop(nodes node.Set) { w.running, w.paused = w.running&^nodes, w.paused&^nodes }

// align brings the cluster in line with the active faults and those just begun. The
// network goes first, because it is the quickest and a trigger may be waiting on it.
func (n *Nemesis) align(t *loop.Task, begun, ended []*ongoing) error {
	faults := append(slices.Clip(n.active), begun...)
	hasLinks := func(f *ongoing) bool { return len(f.links) > 0 }
	if n.nextRound() || slices.ContainsFunc(begun, hasLinks) || slices.ContainsFunc(ended, hasLinks) {
		if err := n.opts.Cluster.SetNetwork(t, sumOfLinks(faults)); err != nil {
			return fmt.Errorf("cannot change the network: %w", err)
		}
	}
	var reboot node.Set
	for _, f := range begun {
		reboot |= f.reboot
		if nodes := f.unplug & n.made; nodes != 0 {
			n.world.stop(nodes)
			err := n.withHardware(func(h clusters.Hardware) error { return h.CutPower(t, nodes, uint64(f.seed)) })
			if err != nil {
				return fmt.Errorf("cannot cut the power of %v: %w", nodes, err)
			}
		}
	}
	failing, err := n.alignConditions(t, faults)
	if err != nil {
		return err
	}
	return n.alignProcesses(t, faults, reboot, failing)
}

// nextRound draws anew the faults that follow rounds, and reports whether there were any.
func (n *Nemesis) nextRound() (changed bool) {
	if epoch := n.wire.epoch(); epoch > n.round {
		n.round = epoch
		for _, f := range n.active {
			if f.eachRound != nil {
				f.eachRound(&f.effect)
				changed = true
			}
		}
	}
	return changed
}

func sumOfLinks(faults []*ongoing) clusters.Network {
	var sum clusters.Network
	for _, f := range faults {
		switch {
		case len(f.links) == 0:
		case sum == nil:
			sum = f.links
		default:
			both := make(clusters.Network, len(sum)+len(f.links))
			for _, links := range []clusters.Network{sum, f.links} {
				for edge, link := range links {
					both[edge] = worseLink(both[edge], link)
				}
			}
			sum = both
		}
	}
	return sum
}

// alignConditions returns the nodes whose disks are failing.
func (n *Nemesis) alignConditions(t *loop.Task, faults []*ongoing) (failing node.Set, err error) {
	w := &n.world
	for id := range n.made.All() {
		var want clusters.Conditions
		for _, f := range faults {
			if f.afflicted.Has(id) {
				want = worseConditions(want, f.conditions)
			}
		}
		if harmful(want.Disk) {
			failing, w.harmed = failing.With(id), w.harmed.With(id)
		}
		if want == w.conditions[id] {
			continue
		}
		if err := n.withHardware(func(h clusters.Hardware) error { return h.SetConditions(t, id, want) }); err != nil {
			return 0, fmt.Errorf("cannot set the disk and clock of %v: %w", id, err)
		}
		w.conditions[id] = want
	}
	return failing, nil
}

func (n *Nemesis) alignProcesses(t *loop.Task, faults []*ongoing, reboot, failing node.Set) error {
	w, cluster := &n.world, n.opts.Cluster
	w.resting &= failing
	down, paused := w.dead|w.resting|n.sacrificed|n.roster.down, node.Set(0)
	if n.doomed != 0 {
		down |= n.doomed &^ n.view.needed()
	}
	for _, f := range faults {
		down, paused = down|f.down, paused|f.paused
	}
	var err error
	do := func(verb string, nodes node.Set, call func(*loop.Task, node.Set) error) {
		if err == nil && nodes != 0 {
			if err = call(t, nodes); err != nil {
				err = fmt.Errorf("cannot %s %v: %w", verb, nodes, err)
			}
		}
	}
	// Each set is noted before the call, during which a node may exit.
	pause := func() {
		nodes := paused & w.running &^ down &^ w.paused
		w.paused |= nodes
		do("pause", nodes, cluster.Pause)
	}
	pause()
	killed := (down | reboot) & w.running
	w.stop(killed)
	do("kill", killed, cluster.Kill)
	resumed := w.paused &^ paused
	w.paused &^= resumed
	do("resume", resumed, cluster.Resume)
	started := w.born &^ (down | w.dead | w.resting | w.running)
	w.running, w.harmed = w.running|started, w.harmed&^(started&^failing)
	do("start", started, cluster.Start)
	pause()
	return err
}

func (n *Nemesis) withHardware(do func(clusters.Hardware) error) error {
	if h, ok := n.opts.Cluster.(clusters.Hardware); ok {
		return do(h)
	}
	return errNoHardware
}
