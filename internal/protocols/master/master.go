// Package master is the replicated master of Vertical Paxos and of chain
// replication: the one party that says who leads a ballot and who votes in it.
//
// Its whole state is one CASPaxos register, held by a fixed set of nodes. One of
// them, the chief, announces the state to all nodes and listens for their pulses.
// When the members fall short or an operator wants others, it appoints a new
// ballot, and when that has taken over the log, it activates it. Suspicion and the
// choice of a chief rest on timeouts and may be wrong, which costs only time: what
// safety needs is in rules.go, and each rule is one atomic change of the register.
package master

import (
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The timers of this package. Its user may have those from FreeTimer on.
const (
	registerTimer node.Timer = iota
	seatTimer
	FreeTimer
)

// Options are the same on every node, for the whole run.
type Options struct {
	// Members is the membership at the start, and Masters hold the register.
	Members, Masters node.Set
	Timeout          time.Duration
	Scheme           Scheme
}

// Scheme is a kind of quorum system.
type Scheme interface {
	// Quorums returns those of the nth ballot. Every read quorum must meet every
	// write quorum of the same ballot.
	Quorums(members node.Set, nth uint64) synod.Quorums
	// Describe returns a view's quorums as they stand in a trace.
	Describe(v *View) *history.Config
}

// Replica is the part of a node that the master directs.
type Replica interface {
	// Follow takes each later State. Nobody may change that.
	Follow(s *State)
	Status() Status
}

// Agent is a node's link to the master, and its share of it if it has one.
type Agent struct {
	Options
	env     node.Env
	id      node.ID
	replica Replica
	state   *State
	// seat is nil except on the Masters.
	seat *seat
}

// New returns an Agent that waits for Replay and Start.
func New(env node.Env, opts Options, replica Replica, journal register.Journal) *Agent {
	a := &Agent{Options: opts, env: env, id: env.Self(), replica: replica}
	a.state = a.initial()
	env.Report(history.Event{Op: history.Configure, Round: history.Root(), Config: a.describe(&a.state.Active)})
	if opts.Masters.Has(a.id) {
		a.seat = newSeat(a, journal)
	}
	return a
}

// initial is the state of the empty register: ballot 0, with empty logs, is active.
func (o *Options) initial() *State {
	v := View{Quorums: o.Scheme.Quorums(o.Members, 0)}
	for id := range o.Members.All() {
		v.Order = append(v.Order, id)
	}
	return &State{Goal: o.Members, Active: v, Latest: v}
}

func (o *Options) describe(v *View) *history.Config {
	c := o.Scheme.Describe(v)
	c.Masters, c.Spares = o.Masters.Names(), v.Spares.Names()
	return c
}

// Replay takes a record that was saved before a restart.
func (a *Agent) Replay(r *register.Record) {
	if a.seat != nil {
		a.seat.bank.Replay(r)
	}
}

// SaveAll saves what makes all of the Agent's earlier records needless.
func (a *Agent) SaveAll() {
	if a.seat != nil {
		a.seat.bank.SaveAll()
	}
}

// Start is called once, after the last Replay.
func (a *Agent) Start() {
	if a.seat != nil {
		a.seat.start()
	}
}

// State returns the latest state that this node has heard of.
func (a *Agent) State() *State { return a.state }

// Learn takes a state that came with any message. Only chosen states travel, so it
// does not matter from whom.
func (a *Agent) Learn(s *State) {
	if s.Serial > a.state.Serial {
		a.state = s
		a.replica.Follow(s)
	}
}

// Correct sends the state to a node whose own is out of date.
func (a *Agent) Correct(to node.ID) { a.env.Send(to, &news{a.state}) }

// Notify sends the chief the replica's Status now, and not with the next pulse.
func (a *Agent) Notify() {
	if a.state.Chief != 0 {
		a.env.Send(a.state.Chief, &pulse{a.replica.Status()})
	}
}

// Receive takes a message, and ignores it unless it is one of Messages.
func (a *Agent) Receive(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *announcement:
		a.Learn(m.state)
		if m.state.Serial < a.state.Serial {
			a.Correct(from)
			return
		}
		a.Notify()
		if a.seat != nil && from != a.id {
			a.seat.wait()
		}
	case *news:
		a.Learn(m.state)
	case *pulse:
		if a.seat != nil {
			a.seat.onPulse(from, m.Status)
		}
	default:
		if a.seat != nil {
			a.seat.bank.Receive(from, m)
		}
	}
}

// Request takes an operator's Reconfigure or Transfer.
func (a *Agent) Request(from node.Client, m wire.Message) {
	var (
		attempt smr.Attempt
		w       wishes
	)
	switch m := m.(type) {
	case *smr.Reconfigure:
		attempt, w.goal = m.Attempt, m.Voters.Without(0)
	case *smr.Transfer:
		attempt, w.leader = m.Attempt, m.To
	default:
		return
	}
	if a.seat == nil || !a.seat.isChief() {
		a.env.Reply(from, &smr.Reply{Attempt: attempt, Status: smr.Refused, Leader: a.state.Chief})
		return
	}
	a.env.Reply(from, &smr.Reply{Attempt: attempt, Result: smr.Done})
	a.seat.onWish(w)
}

// Tick takes the timers below FreeTimer.
func (a *Agent) Tick(t node.Timer) {
	if t == registerTimer {
		a.seat.bank.Tick()
	} else {
		a.seat.tick()
	}
}
