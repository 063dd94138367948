package outside

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/history"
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
	// maxReason bounds an error's text in the history.
	maxReason = 200
)

var errHung = fmt.Errorf("%w: it hung, and gave no answer", ErrBroken)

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

// session is one Client, which is closed when the context ends.
type session struct {
	ctx     context.Context
	end     context.CancelFunc
	node    node.ID
	members node.Set
	client  Client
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

// await runs work on a goroutine of its own, and gives up on work that hangs.
func (s *session) await(t *loop.Task, timeout, limit time.Duration, work func(context.Context) (Reply, error)) (Reply, error) {
	var (
		done  bool
		reply Reply
		err   error
	)
	go func() {
		ctx, cancel := context.WithTimeout(s.ctx, timeout)
		defer cancel()
		r, e := guard(ctx, work)
		t.Loop().Post(func() {
			done, reply, err = true, r, e
			t.Wake()
		})
	}()
	for deadline := t.Now() + limit; !done; t.Park(deadline) {
		if t.Now() >= deadline {
			return Reply{}, fmt.Errorf("%w for %v: it must answer within its timeout, if only that it does not know", errHung, limit)
		}
	}
	return reply, err
}

func guard(ctx context.Context, work func(context.Context) (Reply, error)) (reply Reply, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: it panicked: %v", ErrBroken, p)
		}
	}()
	return work(ctx)
}

// opOf reads a command of the register workload.
func opOf(command smr.Command) (Op, error) {
	var numbers [3]int64
	words := strings.Fields(string(command))
	for i := 2; i < len(words) && i-2 < len(numbers); i++ {
		numbers[i-2], _ = strconv.ParseInt(words[i], 10, 64) // The word for nil is 0.
	}
	op := Op{Key: numbers[0], Command: command}
	switch is := func(verb smr.Verb, args int) bool { return len(words) == 2+args && smr.Verb(words[1]) == verb }; {
	case is(smr.Read, 1):
		op.F = history.Read
	case is(smr.Write, 2):
		op.F, op.Value = history.Write, numbers[1]
	case is(smr.CAS, 3):
		op.F, op.Expect, op.Value = history.CAS, numbers[1], numbers[2]
	default:
		return op, fmt.Errorf("%w: it cannot be asked %q", ErrBroken, command)
	}
	return op, nil
}

func outcomeOf(op Op, reply Reply, err error) client.Outcome {
	executed := func(result smr.Result) client.Outcome { return client.Outcome{Status: client.Executed, Result: result} }
	switch {
	case err == nil && op.F != history.Read:
		return executed(smr.Done)
	case err == nil && !reply.Found:
		return executed(smr.Nil)
	case err == nil && reply.Value == smr.Nil:
		// A key that holds this word is not one that is missing.
		return executed(smr.Result(strconv.Quote(reply.Value)))
	case err == nil:
		return executed(smr.Result(reply.Value))
	}
	outcome := client.Outcome{Reason: fmt.Sprintf("%.*s", maxReason, err.Error())}
	switch {
	case errors.Is(err, ErrBroken):
		outcome.Status = client.Broken
	case errors.Is(err, ErrMismatch) && op.F == history.CAS:
		return executed(smr.Mismatch)
	case errors.Is(err, ErrNoEffect):
		outcome.Status = client.Rejected
	}
	return outcome
}
