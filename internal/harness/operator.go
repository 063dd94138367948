package harness

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

const (
	// clientLog is the log of the clients of a program that is not ours.
	clientLog history.Node = "clients"
	// leastActionTime is how long an operator's command may take, however short the timeout.
	leastActionTime = 5 * time.Second
)

// operator is the part of a run that a program of somebody else's needs: it waits for
// nodes to be ready, finds the leader, and is the nemesis.Admin.
type operator struct {
	run        *run
	definition *outside.Definition
	programs   *docker.Programs
	callers    *outside.Callers
}

func (o *operator) target(id node.ID) outside.Target {
	r := o.run
	return outside.Target{
		Node: o.programs.Node(id), Members: o.programs.Nodes(r.nemesis.Members()), Options: r.test.Settings,
		Log: func(line string) {
			r.loop.Post(func() {
				if r.writer != nil {
					r.writer.Log(clientLog, r.loop.Now(), line)
				}
			})
		},
	}
}

// settle returns once the first members are ready, a leader can be found and the clients
// have started, or the run is interrupted.
func (o *operator) settle(t *loop.Task) (err error) {
	done := false
	t.Loop().Go(func(own *loop.Task) {
		if err = o.awaitMembers(own, o.run.test.Spec().Members); err == nil {
			err = o.awaitLeader(own)
		}
		if err == nil && !o.run.over {
			o.run.driver.Connect(own)
		}
		// A program that detaches may be ready before the process that started it exits.
		if err == nil {
			err = o.awaitMembers(own, 0)
		}
		done = true
		t.Wake()
	})
	for !done && !o.run.over {
		t.Park(loop.Never)
	}
	return err
}

// awaitMembers returns once the waiting nodes are ready, and fails if any member has exited.
func (o *operator) awaitMembers(t *loop.Task, waiting node.Set) error {
	r, within := o.run, o.definition.Patience()
	deadline, members := t.Now()+within, r.test.Spec().Members
	for ; waiting|members&^r.nemesis.Awake() != 0 && !r.over; t.Sleep(pulse) {
		var late error
		// A node that has exited is a better lead than one that waits for it.
		for id := range members.All() {
			if !waiting.Has(id) && r.nemesis.Awake().Has(id) {
				continue
			}
			switch err := o.programs.Probe(t, id); {
			case err == nil:
				waiting = waiting.Without(id)
			case clusters.IsHopeless(err):
				return fmt.Errorf("%v did not become ready: %w. %s", id, err, o.programs.LogEnd(id))
			case late == nil && t.Now() >= deadline:
				late = fmt.Errorf("%v was not ready within %v: %w. %s", id, within, err, o.programs.LogEnd(id))
			}
		}
		if late != nil {
			return late
		}
	}
	return nil
}

func (o *operator) act(t *loop.Task, a outside.Action, via, member node.ID, timeout time.Duration) (output string, err error) {
	if a.Func == nil {
		return o.programs.Run(t, via, a.Command, member, max(timeout, leastActionTime))
	}
	request := outside.Request{Target: o.target(via)}
	if member != 0 {
		request.Member = o.programs.Node(member)
	}
	err = t.Await(func() (err error) {
		ctx, cancel := context.WithTimeout(o.run.ctx, timeout)
		defer cancel()
		output, err = a.Func(ctx, request)
		return err
	})
	return output, err
}

func (o *operator) change(t *loop.Task, a outside.Action, via, id node.ID) error {
	if o.programs.Node(id).Ports == nil {
		return errors.New("it has not been started")
	}
	_, err := o.act(t, a, via, id, 4*o.run.test.Spec().Timeout())
	if err != nil {
		return fmt.Errorf("on %v: %w", via, err)
	}
	return nil
}

// Add implements nemesis.Admin.
func (o *operator) Add(t *loop.Task, via, id node.ID) error {
	return o.change(t, o.definition.AddMember, via, id)
}

// Remove implements nemesis.Admin.
func (o *operator) Remove(t *loop.Task, via, id node.ID) error {
	return o.change(t, o.definition.RemoveMember, via, id)
}

// Ready implements nemesis.Admin. No error is hopeless, since the node is started again.
func (o *operator) Ready(t *loop.Task, id node.ID) error {
	if err := o.programs.Probe(t, id); err != nil {
		return fmt.Errorf("%s. %s", err.Error(), o.programs.LogEnd(id))
	}
	return nil
}

// doubtClient keeps a client that has never worked from convicting a cluster of not serving.
func (o *operator) doubtClient() {
	ops := o.run.ops
	if len(ops) == 0 || lastWrite(ops) > 0 || o.run.noted(history.Trouble) {
		return
	}
	o.run.Trouble(fmt.Errorf("no write ever succeeded, so the client or the definition may be at fault: the last error was %q", ops[len(ops)-1].Error))
}

// finish waits for a change of members that is under way in a healed cluster.
func (o *operator) finish(t *loop.Task) {
	r := o.run
	for deadline := t.Now() + r.patience(); r.nemesis.Unfinished() != nil && !r.over; t.Sleep(pulse) {
		if t.Now() >= deadline {
			r.Trouble(r.nemesis.Unfinished())
			return
		}
	}
}
