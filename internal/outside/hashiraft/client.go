package hashiraft

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/hashicorp/raft"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/outside/exchange"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// client always asks its own member first, so that deposed leaders are asked too. The
// library forwards nothing, so after a refusal it asks whom that member takes for the leader.
type client struct {
	home  raft.ServerID
	links map[raft.ServerID]*exchange.Link
}

func connect(_ context.Context, t outside.Target) (outside.Client, error) {
	c := &client{home: raft.ServerID(t.Node.Name), links: map[raft.ServerID]*exchange.Link{}}
	for _, member := range append([]outside.Node{t.Node}, t.Members...) {
		c.links[raft.ServerID(member.Name)] = &exchange.Link{Addr: member.Ports[portName]}
	}
	return c, nil
}

// Do implements outside.Client.
func (c *client) Do(ctx context.Context, op outside.Op) (outside.Reply, error) {
	q := request{Verb: execute, Command: op.Command}
	r, err := ask(ctx, c.links[c.home], q)
	if leader := c.links[r.Leader]; r.Refused && r.Leader != c.home && leader != nil {
		r, err = ask(ctx, leader, q)
	}
	switch {
	case err != nil:
		return outside.Reply{}, err
	case op.F == history.Read && r.Result != smr.Nil:
		return outside.Reply{Found: true, Value: string(r.Result)}, nil
	case r.Result == smr.Mismatch:
		return outside.Reply{}, outside.ErrMismatch
	default:
		return outside.Reply{}, nil
	}
}

// Close implements outside.Client.
func (c *client) Close() error {
	for _, link := range c.links {
		link.Close()
	}
	return nil
}

func ask(ctx context.Context, link *exchange.Link, q request) (r response, err error) {
	line, err := json.Marshal(q)
	if err != nil {
		return r, err
	}
	// A line that a kill has cut short is no answer.
	if err := link.Call(ctx, line, func(line []byte) bool { return json.Unmarshal(line, &r) == nil }); err != nil {
		return response{}, err
	}
	switch {
	case r.Refused:
		return r, fmt.Errorf("%w: %s", outside.ErrNoEffect, r.Error)
	case r.Error != "":
		return r, errors.New(r.Error)
	default:
		return r, nil
	}
}

// operator returns the action that asks one member, and puts out its leader.
func operator(v verb) func(context.Context, outside.Request) (string, error) {
	return func(ctx context.Context, q outside.Request) (string, error) {
		link := &exchange.Link{Addr: q.Node.Ports[portName]}
		defer link.Close()
		r, err := ask(ctx, link, request{Verb: v, Member: raft.ServerID(q.Member.Name), Address: raft.ServerAddress(q.Member.IP + ":" + raftPort)})
		return string(r.Leader), err
	}
}
