// Package caspaxos is a key-value store with a CASPaxos register for each key. It
// has no log and no leader: any node takes a command, and proposes the change
// function that executes it. Keys never wait for each other.
//
// A change may take effect although its proposer saw only a conflict, and is then
// proposed again. So a register holds, beside the key's value, each client's last
// command on that key with its result, and the function skips what it finds there.
// Package register holds the algorithm and its rules.
package caspaxos

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// store is one node.
type store struct {
	env   node.Env
	bank  *register.Bank
	wal   *wal.Log[register.Record]
	calls map[register.Key]smr.Calls[call]
}

// call is a client that waits.
type call struct {
	smr.Call
	// reply is set if the change under way includes the command.
	reply *smr.Reply
}

func boot(env node.Env, opts register.Options) *store {
	s := &store{env: env, calls: map[register.Key]smr.Calls[call]{}}
	env.Report(history.Event{Op: history.Configure, Round: history.Root(), Config: opts.Quorums.Describe()})
	opts.Env, opts.Owner, opts.Journal = env, s, s
	s.bank = register.New(opts)
	s.wal = wal.Open(env, s.replay)
	env.Log(fmt.Sprintf("started with %d registers", s.bank.Len()))
	return s
}

// Receive implements node.Node.
func (s *store) Receive(from node.ID, m wire.Message) { s.bank.Receive(from, m) }

// Timeout implements node.Node.
func (s *store) Timeout(node.Timer) { s.bank.Tick() }

// Request implements node.Node.
func (s *store) Request(from node.Client, m wire.Message) {
	request, ok := m.(*smr.Request)
	if !ok {
		return
	}
	k := register.Key(request.Command.Key())
	if request.Command.ID().Client != from || k == "" {
		request.From(from).Answer(s.env, smr.Invalid)
		return
	}
	calls := s.calls[k]
	calls.Put(call{Call: request.From(from)})
	s.calls[k] = calls
	s.bank.Propose(k)
}

// Change implements register.Owner. It executes all the commands that wait for k.
func (s *store) Change(k register.Key, current register.Value) register.Change {
	machine, err := smr.Restore(smr.Snapshot(current))
	if err != nil {
		s.env.Halt(fmt.Errorf("the register %s is damaged: %w", k, err))
	}
	change := register.Change{Next: current, ReadOnly: true}
	for i := range s.calls[k] {
		c := &s.calls[k][i]
		command, fresh := c.Command, true
		c.reply = &smr.Reply{Attempt: c.Attempt}
		if command.ReadOnly() {
			c.reply.Result = machine.Execute(command)
		} else {
			c.reply.Result, fresh = machine.Apply(command)
			change.ReadOnly = false
		}
		if !fresh {
			c.reply.Status = smr.Abandoned
		}
		if i > 0 {
			change.Name += history.BatchSeparator
		}
		change.Name += string(command)
	}
	if !change.ReadOnly {
		change.Next = register.Value(machine.Snapshot())
	}
	return change
}

// Chosen implements register.Owner.
func (s *store) Chosen(k register.Key) {
	s.calls[k] = slices.DeleteFunc(s.calls[k], func(c call) bool {
		if c.reply != nil {
			s.env.Reply(c.Client, c.reply)
		}
		return c.reply != nil
	})
	if len(s.calls[k]) > 0 {
		s.bank.Propose(k)
	}
}

// Failed implements register.Owner.
func (s *store) Failed(k register.Key) {
	s.calls[k].Abandon(s.env, 0)
	delete(s.calls, k)
}
