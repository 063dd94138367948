package master

import (
	"cmp"
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// ticksPerTimeout is the number of announcements in a timeout.
const ticksPerTimeout = 3

const key = register.Key(history.MasterTree)

// seat is one node's share of the master.
type seat struct {
	*Agent
	bank *register.Bank
	// bidding is set while the node tries to become the chief, and survey while it
	// believes that it is.
	bidding bool
	survey  *survey
	// proposed is the last state that Change returned, and granted what that fulfils.
	proposed *State
	granted  wishes
	// The ballots that this node has last reported as appointed and activated.
	appointed, activated synod.Ballot
}

func newSeat(a *Agent, journal register.Journal) *seat {
	s := &seat{Agent: a}
	quorums := synod.Majorities(a.Masters)
	a.env.Report(history.Event{Op: history.Configure, Tree: history.MasterTree, Round: history.Root(), Config: quorums.Describe()})
	s.bank = register.New(register.Options{
		Env: a.env, Quorums: quorums, Rules: register.Sound(), Owner: s, Journal: journal,
		Timer: registerTimer, Timeout: a.Timeout, KeepBallot: true,
	})
	return s
}

func (s *seat) start() {
	if s.id == s.Masters.Nth(0) && s.bank.Len() == 0 {
		// A new cluster has no chief to wait for.
		s.env.SetTimer(seatTimer, 0)
	} else {
		s.wait()
	}
}

func (s *seat) isChief() bool { return s.survey != nil && s.state.Chief == s.id }

// wait leaves the office to another, who has a timeout or two to be heard.
func (s *seat) wait() {
	s.bidding, s.survey = false, nil
	s.env.SetTimer(seatTimer, node.Jitter(s.env, s.Timeout))
}

func (s *seat) tick() {
	switch {
	case s.survey == nil:
		s.wait()
		s.bidding = true
		s.bank.Propose(key)
	case !s.isChief() || !s.bank.Quorums.Decides(^s.survey.suspects()):
		// A chief that cannot change the register must not keep others from trying.
		s.env.Log("no longer the master's chief")
		s.wait()
	default:
		s.review()
		for id := range s.survey.silence {
			s.survey.silence[id]++
		}
		s.announce()
		s.env.SetTimer(seatTimer, s.Timeout/ticksPerTimeout)
	}
}

func (s *seat) announce() {
	node.Broadcast(s.env, s.Masters|s.state.Goal|s.state.Active.Quorums.Acceptors|s.state.Latest.Quorums.Acceptors, &announcement{s.state})
}

func (s *seat) onPulse(from node.ID, status Status) {
	if !s.isChief() {
		return
	}
	v := s.survey
	v.heard, v.silence[from], v.forfeited = v.heard.With(from), 0, max(v.forfeited, status.Forfeited)
	switch {
	case status.Promised > s.state.Latest.Ballot:
		// The register has changed behind this node's back.
		s.bank.Propose(key)
	case status.Transfer.Ballot > v.transfer.Ballot:
		v.transfer = status.Transfer
		s.review()
	}
}

func (s *seat) onWish(w wishes) {
	v := s.survey
	v.goal, v.leader = cmp.Or(w.goal, v.goal), cmp.Or(w.leader, v.leader)
	s.review()
}

// review proposes if, by the state that this node knows, a change is due.
func (s *seat) review() {
	if trial := *s.state; s.survey.revise(&trial, s.Scheme) {
		s.bank.Propose(key)
	}
}

// Change implements register.Owner.
func (s *seat) Change(_ register.Key, current register.Value) register.Change {
	next := s.initial()
	if current != "" {
		if err := wire.Decode([]byte(current), next); err != nil {
			s.env.Halt(fmt.Errorf("the master's state is damaged: %w", err))
		}
	}
	s.proposed, s.granted = next, wishes{}
	switch next.Serial++; {
	case s.bidding:
		next.Chief = s.id
	case s.survey != nil && next.Chief == s.id:
		s.survey.revise(next, s.Scheme)
		s.granted = s.survey.wishes
	}
	return register.Change{Next: register.Value(wire.Append(nil, next)), Name: history.ConfigValue}
}

// Chosen implements register.Owner.
func (s *seat) Chosen(register.Key) {
	s.report(s.proposed)
	s.Learn(s.proposed)
	switch v := s.survey; {
	case s.bidding && s.state.Chief == s.id:
		s.env.Log("now the master's chief")
		s.bidding, s.survey = false, &survey{}
		s.tick()
	case s.isChief():
		if v.goal == s.granted.goal {
			v.goal = 0
		}
		if v.leader == s.granted.leader {
			v.leader = 0
		}
		s.announce()
		s.review()
	}
}

// Failed implements register.Owner. Whatever is still due comes up at a later tick.
func (s *seat) Failed(register.Key) {}

// report puts a chosen state in the trace before any node can act on it. Its first
// proposer may have died too soon to do so.
func (s *seat) report(state *State) {
	if t := state.Transfer; t.Ballot > s.activated {
		s.activated = t.Ballot
		s.env.Report(history.Event{Op: history.Activate, Round: history.NewRound(uint64(t.Ballot), t.Index), Voters: t.Holders.Names()})
	}
	if v := &state.Latest; state.Pending() && v.Ballot > s.appointed {
		s.appointed = v.Ballot
		s.env.Log(fmt.Sprintf("appointed %v for ballot %d", v.Order, v.Ballot))
		s.env.Report(history.Event{
			Op: history.Appoint, Round: v.Ballot.Round(), Parent: state.Active.Ballot.Round(), For: v.Ballot.Owner().Name(), Config: s.describe(v),
		})
	}
}
