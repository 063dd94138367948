package smr

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Call is a request that a node has yet to answer.
type Call struct {
	Client  node.Client
	Attempt Attempt
	Command Command
}

// From returns the request as a call of that client.
func (m *Request) From(client node.Client) Call { return Call{client, m.Attempt, m.Command} }

// Answer tells the client the result.
func (c Call) Answer(env node.Env, result Result) {
	env.Reply(c.Client, &Reply{Attempt: c.Attempt, Result: result})
}

// Refuse promises the client that the call will never have an effect. leader may be 0.
func (c Call) Refuse(env node.Env, leader node.ID) {
	env.Reply(c.Client, &Reply{Attempt: c.Attempt, Status: Refused, Leader: leader})
}

// Abandon tells the client that the call may still take effect. leader may be 0.
func (c Call) Abandon(env node.Env, leader node.ID) {
	env.Reply(c.Client, &Reply{Attempt: c.Attempt, Status: Abandoned, Leader: leader})
}

func (c Call) call() Call { return c }

// waiter is a Call, or a struct that embeds one beside what a protocol notes about it.
type waiter interface{ call() Call }

// Calls are those that wait on a node, the oldest first. A client has one command open
// at a time, so they hold at most one call of each, however long the wait.
type Calls[W waiter] []W

// Put adds a call at the end, and drops the client's earlier one.
func (all *Calls[W]) Put(w W) {
	client := w.call().Client
	*all = append(slices.DeleteFunc(*all, func(old W) bool { return old.call().Client == client }), w)
}

// Find returns the call for a command, or nil. That is valid until the next Put or Take.
func (all Calls[W]) Find(c Command) *W {
	if i := all.index(c); i >= 0 {
		return &all[i]
	}
	return nil
}

// Take removes and returns the call for a command, if there is one.
func (all *Calls[W]) Take(c Command) (call Call, found bool) {
	i := all.index(c)
	if i >= 0 {
		call = (*all)[i].call()
		*all = slices.Delete(*all, i, i+1)
	}
	return call, i >= 0
}

// Answer tells the result to the client that waits for a command, if one does.
func (all *Calls[W]) Answer(env node.Env, c Command, result Result) {
	if call, found := all.Take(c); found {
		call.Answer(env, result)
	}
}

// Abandon tells every client that its call may still take effect. leader may be 0.
func (all Calls[W]) Abandon(env node.Env, leader node.ID) {
	for _, w := range all {
		w.call().Abandon(env, leader)
	}
}

func (all Calls[W]) index(c Command) int {
	return slices.IndexFunc(all, func(w W) bool { return w.call().Command == c })
}
