package outside

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

const (
	// A client has hung once it has taken twice its time and grace on top. To start, it
	// has as long as a node, because a runtime may have much to load.
	grace = 5 * time.Second
	// breather keeps a client that fails at once from filling the history.
	breather = 50 * time.Millisecond
)

// CallerOptions tie the clients of a definition to a run. Their functions are called on
// its loop.
type CallerOptions struct {
	Definition *Definition
	// Members returns the present members, and Target what a client of one connects to.
	Members func() node.Set
	Target  func(node.ID) Target
	// Trouble takes the fault of a client itself.
	Trouble func(error)
}

// Callers runs the Clients of one run off its loop.
type Callers struct {
	opts CallerOptions
	life context.Context
	end  context.CancelFunc
	// open counts the sessions whose Clients are not closed yet.
	open sync.WaitGroup
}

// NewCallers returns Callers with no client.
func NewCallers(opts CallerOptions) *Callers {
	cs := &Callers{opts: opts}
	cs.life, cs.end = context.WithCancel(context.Background())
	return cs
}

// New returns a client that makes one attempt for each call, at the node it is given.
func (cs *Callers) New(id node.Client) client.Caller { return &caller{Callers: cs, id: id} }

// Close closes every Client, but does not wait for ever for one that hangs.
func (cs *Callers) Close() {
	cs.end()
	closed := make(chan struct{})
	go func() {
		cs.open.Wait()
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(grace):
	}
}

type caller struct {
	*Callers
	id      node.Client
	session *session
	// stillborn is the fault of a client that broke in Connect, for its first call.
	stillborn error
}

// Connect implements client.Connector.
func (c *caller) Connect(t *loop.Task, to node.ID, timeout time.Duration) {
	if err := c.connect(t, to, timeout); errors.Is(err, ErrBroken) {
		c.stillborn = err
	}
}

// Call implements client.Caller.
func (c *caller) Call(t *loop.Task, command smr.Command, to node.ID, deadline time.Duration) client.Outcome {
	timeout := deadline - t.Now()
	var reply Reply
	op, err := opOf(command)
	if err, c.stillborn = cmp.Or(err, c.stillborn), nil; err == nil {
		err = c.connect(t, to, timeout)
	}
	if s := c.session; err == nil {
		reply, err = s.await(t, timeout, 2*timeout+grace, func(ctx context.Context) (Reply, error) { return s.client.Do(ctx, op) })
	}
	outcome := outcomeOf(op, reply, err)
	outcome.Node = to
	switch {
	case outcome.Status == client.Broken:
		c.opts.Trouble(err)
		c.disconnect()
		t.Sleep(timeout / 4)
	case outcome.Status != client.Executed:
		t.Sleep(breather)
	}
	return outcome
}

func (c *caller) disconnect() {
	if c.session != nil {
		c.session.end()
		c.session = nil
	}
}

func (c *caller) connect(t *loop.Task, to node.ID, timeout time.Duration) error {
	members := c.opts.Members()
	if s := c.session; s != nil && s.node == to && s.members == members {
		return nil
	}
	c.disconnect()
	target, connect := c.opts.Target(to), c.opts.Definition.Connect
	if target.Node.Ports == nil {
		return fmt.Errorf("%w: %v has not been started", ErrNoEffect, to)
	}
	log := target.Log
	target.Log = func(line string) { log(fmt.Sprintf("client %d: %s", c.id, line)) }
	s := &session{node: to, members: members}
	s.ctx, s.end = context.WithCancel(c.life)
	if connect == nil {
		connect = func(_ context.Context, target Target) (Client, error) {
			return startProgram(s.ctx, c.opts.Definition, target)
		}
	}
	c.open.Add(1)
	_, err := s.await(t, timeout, c.opts.Definition.Patience(), func(ctx context.Context) (Reply, error) {
		defer c.closeAtEnd(s)
		made, err := connect(ctx, target)
		if err == nil {
			s.client = made
		}
		return Reply{}, err
	})
	if c.session = s; err != nil {
		c.disconnect()
		switch {
		case errors.Is(err, errHung):
			err = fmt.Errorf("%w for %v after it was started: it must flush its answer, and if it is only slow, raise ready.within", errHung, c.opts.Definition.Patience())
		case !errors.Is(err, ErrBroken):
			err = fmt.Errorf("%w: %w", ErrNoEffect, err)
		}
	}
	return err
}

func (c *caller) closeAtEnd(s *session) {
	context.AfterFunc(s.ctx, func() {
		defer c.open.Done()
		if s.client != nil {
			_, _ = guard(s.ctx, func(context.Context) (Reply, error) { return Reply{}, s.client.Close() }) // Nothing rests on it.
		}
	})
}
