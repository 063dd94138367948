package harness

import (
	"cmp"
	"fmt"

	"github.com/hashicorp/go-multierror"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/workloads"
)

// An application over several objects has a consensus group for each. A group is a run
// within the run: it has a cluster, a nemesis and inside checks of its own, none of which
// knows of the others, and it hands its records to the whole. Clients are all they share.

// divide gives a run its groups. A run with one object is its own only group.
func (r *run) divide() (err error) {
	for _, part := range r.parts() {
		g := r
		if part != r.records {
			g = &run{ctx: r.ctx, test: part.test, records: part, whole: r}
		}
		if g.protocol, err = r.system.Build(g.test.Spec()); err != nil {
			return err
		}
		r.groups = append(r.groups, g)
	}
	return nil
}

// top returns the run that r is a group of.
func (r *run) top() *run { return cmp.Or(r.whole, r) }

// inGroups does something in all groups at once, and returns the first error.
func (r *run) inGroups(t *loop.Task, do func(*loop.Task, *run) error) error {
	if len(r.objects) == 0 {
		return do(t, r)
	}
	errs, tasks := make([]error, len(r.groups)), make([]*loop.Task, len(r.groups))
	for i, g := range r.groups {
		tasks[i] = r.loop.Go(func(t *loop.Task) {
			if err := do(t, g); err != nil {
				errs[i] = fmt.Errorf("in %s: %w", g.object, err)
			}
		})
	}
	t.Join(tasks...)
	return cmp.Or(errs...)
}

// closeGroups removes the clusters that were made, all at once, whatever becomes of each.
func (r *run) closeGroups() (err error) {
	var closing multierror.Group
	for _, g := range r.groups {
		if g.cluster != nil {
			closing.Go(g.cluster.Close)
		}
	}
	for _, failure := range closing.Wait().WrappedErrors() {
		err = joinErrors(err, failure)
	}
	return err
}

// openGroups makes each group's cluster, until one cannot be made.
func (r *run) openGroups(l *loop.Loop, open func(*run) (clusters.Cluster, error)) error {
	r.loop = l
	for _, g := range r.groups {
		g.loop = l
		cluster, err := open(g)
		if err != nil {
			return err
		}
		g.cluster = cluster
	}
	return nil
}

// incident records what happened in a group under names that tell its nodes from the others'.
func (r *run) incident(i *history.Incident) {
	if r.whole == nil {
		r.records.incident(i)
		return
	}
	placed := *i
	placed.Object, placed.Nodes = r.object, nil
	for _, n := range i.Nodes {
		placed.Nodes = append(placed.Nodes, n.In(r.object))
	}
	if i.Fault > 0 {
		placed.Fault = (i.Fault-1)*len(r.whole.groups) + r.place + 1
	}
	if len(i.Nodes) > 0 && i.Type != history.Crashed && i.Type != history.Halted || i.Type == history.Trouble {
		placed.Text += " in " + r.object
	}
	r.whole.records.incident(&placed)
}

// ways returns the clients' ways to the groups, if there are several.
func (r *run) ways() (ways []workloads.Object) {
	for _, g := range r.groups[:len(r.objects)] {
		ways = append(ways, workloads.Object{Name: g.object, Dial: g.dial, Nodes: g.nemesis.Nodes})
	}
	return ways
}
