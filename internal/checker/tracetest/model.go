package tracetest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/history"
)

// Flaw is a rule that a Model leaves out. The empty one leaves it sound.
type Flaw string

// The flaws.
const (
	ForgetVote    Flaw = "forget-vote"
	StaleVotes    Flaw = "stale-votes"
	VoteByLength  Flaw = "vote-by-length"
	OldLeader     Flaw = "follow-old-leader"
	CommitOldTerm Flaw = "commit-old-term"
	NoR1          Flaw = "no-r1"
	NoR2          Flaw = "no-r2"
	NoR3          Flaw = "no-r3"
)

// Model is a five-node Raft in miniature, with single-server changes. Messages
// arrive at once or never, and a follower may get any prefix of the leader's log.
type Model struct {
	Seed uint64
	Flaw Flaw
	// Calm is how many writes go smoothly between two spells of random steps.
	Calm int
	// Kills lets servers die and restart, also between storing and reporting.
	Kills bool
}

// entry is the end of a log, and stands for the log up to it.
type entry struct {
	term, index uint64
	parent      *entry
	value       string
	// config is in force from the entry changed on.
	config  *history.Config
	changed uint64
}

func (e *entry) round() history.Round { return history.NewRound(e.term, e.index) }

// upTo returns the log cut to a length.
func (e *entry) upTo(index uint64) *entry {
	for e.index > index {
		e = e.parent
	}
	return e
}

type server struct {
	name         history.Node
	term         uint64
	votedFor     *server
	log, applied *entry
	// backers outlive their election only under StaleVotes.
	backers []history.Node
	// match is nil unless the server leads.
	match map[*server]uint64
}

type cluster struct {
	Model
	rng     *rand.Rand
	servers []*server
	events  []history.Event
	writes  int
}

// Trace returns a run of at least n events.
func (m Model) Trace(n int) []history.Event {
	c := &cluster{Model: m, rng: rand.New(rand.NewPCG(m.Seed, 1)), events: make([]history.Event, 0, n+n/8)}
	names := Nodes("n1,n2,n3,n4,n5")
	root := &entry{config: &history.Config{Scheme: history.Single, Voters: names[:4+m.Seed%2]}}
	for _, name := range names {
		s := &server{name: name, log: root, applied: root}
		c.servers = append(c.servers, s)
		c.report(s, history.Event{Op: history.Configure, Round: history.Root(), Config: root.config})
	}
	for len(c.events) < n || c.writes == 0 {
		for range 20 {
			c.step(c.pick())
		}
		for _, s := range c.servers {
			for i := 0; i < m.Calm && s.match != nil && len(c.events) < n; i++ {
				c.write(s)
				for _, to := range c.servers {
					c.replicate(s, to, s.log)
				}
			}
		}
	}
	return c.events
}

func (c *cluster) pick() *server { return c.servers[c.rng.IntN(len(c.servers))] }

func (c *cluster) report(s *server, e history.Event) {
	e.Node, e.Time = s.name, time.Duration(len(c.events)+1)
	c.events = append(c.events, e)
}

func (c *cluster) step(s *server) {
	switch dice := c.rng.IntN(12); {
	case c.killed(s):
	case s.match == nil && dice == 0:
		c.stand(s)
	case s.match == nil:
	case dice < 2:
		c.write(s)
	case dice < 5:
		c.reconfigure(s)
	default:
		c.replicate(s, s, s.log)
		for range c.rng.IntN(4) {
			c.replicate(s, c.pick(), s.log.upTo(s.log.index-min(c.rng.Uint64N(3), s.log.index)))
		}
	}
}

// killed now and then restarts a server, from a snapshot of some age. A leader
// loses the entries that it has sent to others and not stored itself.
func (c *cluster) killed(s *server) bool {
	if !c.Kills || c.rng.IntN(40) != 0 {
		return false
	}
	if s.match != nil {
		s.log = s.log.upTo(max(s.match[s], s.applied.index))
	}
	s.match, s.backers, s.applied = nil, nil, s.applied.upTo(c.rng.Uint64N(s.applied.index+1))
	c.report(s, history.Event{Op: history.Restore, Round: s.applied.round()})
	return true
}

func (s *server) observe(term uint64) {
	if term > s.term {
		s.term, s.votedFor, s.match = term, nil, nil
	}
}

func (c *cluster) stand(s *server) {
	s.observe(s.term + 1)
	if c.Flaw != StaleVotes {
		s.backers = nil
	}
	for _, v := range c.servers {
		if v != s && c.rng.IntN(3) == 0 {
			continue
		}
		v.observe(s.term)
		free := v.term == s.term && (v.votedFor == nil || c.Flaw == ForgetVote)
		recent := s.log.round().Compare(v.log.round()) >= 0
		if c.Flaw == VoteByLength {
			recent = s.log.index >= v.log.index
		}
		if free && recent {
			if v.votedFor = s; v != s && c.killed(v) {
				continue
			}
			c.report(v, history.Event{Op: history.Promise, Round: history.NewRound(s.term), For: s.name})
			if !slices.Contains(s.backers, v.name) {
				s.backers = append(s.backers, v.name)
			}
		}
	}
	if s.isQuorum(s.backers) {
		c.report(s, history.Event{Op: history.Elect, Round: history.NewRound(s.term), Parent: s.log.round(), Voters: s.backers})
		s.backers, s.match = nil, map[*server]uint64{s: s.log.index}
	}
}

func (s *server) isQuorum(names []history.Node) bool {
	n := 0
	for _, voter := range s.log.config.Voters {
		if slices.Contains(names, voter) {
			n++
		}
	}
	return 2*n > len(s.log.config.Voters)
}

func (c *cluster) write(s *server) {
	c.writes++
	c.propose(s, fmt.Sprint("write ", c.writes), nil)
}

func (c *cluster) reconfigure(s *server) {
	if s.log.changed > s.applied.index && c.Flaw != NoR2 || s.applied.term != s.term && c.Flaw != NoR3 {
		return
	}
	toggle := func(voters []history.Node) []history.Node {
		name := c.pick().name
		if i := slices.Index(voters, name); i >= 0 {
			return slices.Concat(voters[:i], voters[i+1:])
		}
		return append(slices.Clip(voters), name)
	}
	voters := toggle(s.log.config.Voters)
	if c.Flaw == NoR1 {
		voters = toggle(voters)
	}
	if len(voters) > 1 {
		c.propose(s, history.ConfigValue, &history.Config{Scheme: history.Single, Voters: voters})
	}
}

func (c *cluster) propose(s *server, value string, config *history.Config) {
	e := &entry{s.term, s.log.index + 1, s.log, value, s.log.config, s.log.changed}
	if config != nil {
		e.config, e.changed = config, e.index
	}
	c.report(s, history.Event{Op: history.Add, Round: e.round(), Parent: s.log.round(), Value: value, Config: config})
	s.log = e
}

// replicate gives a server the leader's log up to end.
func (c *cluster) replicate(leader, to *server, end *entry) {
	if leader.match == nil {
		return
	}
	if to.term > leader.term && (c.Flaw != OldLeader || to.match != nil) {
		leader.observe(to.term)
		return
	}
	to.observe(leader.term)
	if to.log.upTo(end.index) != end {
		to.log, to.match = end, nil
	}
	if to != leader && c.killed(to) {
		return
	}
	if end.term == leader.term {
		c.report(to, history.Event{Op: history.Vote, Round: end.round()})
	}
	leader.match[to] = max(leader.match[to], end.index)
	c.commit(leader, end)
	c.apply(to, leader.applied.upTo(end.index))
}

func (c *cluster) commit(leader *server, end *entry) {
	if end.index <= leader.applied.index || end.term != leader.term && c.Flaw != CommitOldTerm {
		return
	}
	var holders []history.Node
	for _, s := range c.servers {
		if leader.match[s] >= end.index {
			holders = append(holders, s.name)
		}
	}
	if leader.isQuorum(holders) {
		c.report(leader, history.Event{Op: history.Commit, Round: end.round(), Voters: holders})
		c.apply(leader, end)
	}
}

func (c *cluster) apply(s *server, end *entry) {
	if end.index > s.applied.index {
		c.apply(s, end.parent)
		c.report(s, history.Event{Op: history.Apply, Round: end.round(), Value: end.value})
		s.applied = end
	}
}
