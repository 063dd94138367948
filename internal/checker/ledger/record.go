package ledger

import (
	"errors"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// Kind is an EventOp in one byte.
type Kind uint8

// The kinds, in the order in which they happen to one round.
const (
	Configure Kind = iota
	Appoint
	Promise
	Elect
	Add
	Vote
	Activate
	Commit
	Timeout
	Expire
	Restore
	Apply
	kinds
)

func (k Kind) op() history.EventOp {
	return [kinds]history.EventOp{
		history.Configure, history.Appoint, history.Promise, history.Elect, history.Add,
		history.Vote, history.Activate, history.Commit, history.Timeout, history.Expire, history.Restore, history.Apply,
	}[k]
}

// kindOf returns kinds for an op that no rule reads.
func kindOf(op history.EventOp) Kind {
	switch op {
	case history.Configure:
		return Configure
	case history.Promise:
		return Promise
	case history.Elect:
		return Elect
	case history.Add:
		return Add
	case history.Vote:
		return Vote
	case history.Commit:
		return Commit
	case history.Timeout:
		return Timeout
	case history.Expire:
		return Expire
	case history.Restore:
		return Restore
	case history.Apply:
		return Apply
	case history.Appoint:
		return Appoint
	case history.Activate:
		return Activate
	}
	return kinds
}

// Record is an event without pointers, which the garbage collector can skip.
type Record struct {
	Time  time.Duration
	Actor Actor
	// Round is the tree's root if the event left its round out.
	Round ID
	// Parent is 0 if the event left it out.
	Parent ID
	value  int32
	detail int32
	// next is the same actor's next line.
	next    Line
	For     Actor
	Kind    Kind
	Fast    bool
	noRound bool
	// byLeader says that the actor's last elect before this line won its epoch.
	byLeader bool
}

// unread reports whether e is in the vocabulary, but not for the checks on a Ledger.
func unread(e *history.Event) bool {
	switch e.Op {
	case history.Endorse, history.Input, history.Output, history.Lie, history.Reject:
		return true
	case history.Timeout:
		// One that names no certificate is a node's own affair, on which nothing rests.
		return e.Parent.IsZero()
	}
	return false
}

func (l *Ledger) record(e *history.Event) (Line, *Record) {
	who := l.actor(e.Node)
	if l.actors[who].byzantine || unread(e) {
		return 0, nil
	}
	kind := kindOf(e.Op)
	if err := l.validate(e, kind); err != nil {
		l.rejects.Add(e, err)
		return 0, nil
	}
	tree := l.treeNamed(e.Tree)
	line, r := l.records.Push()
	r.Time, r.Actor, r.Kind, r.Fast = e.Time, who, kind, e.Fast
	r.Round, r.noRound = l.intern(tree, &e.Round), e.Round.IsZero()
	if !e.Parent.IsZero() {
		r.Parent = l.intern(tree, &e.Parent)
	}
	if e.For != "" {
		r.For = l.actor(e.For)
	}
	if e.Value != "" {
		n := l.Node(r.Round)
		if *l.values.At(n.lastValue) != e.Value {
			var value *string
			n.lastValue, value = l.values.Push()
			*value = e.Value
		}
		r.value = n.lastValue
	}
	if e.Voters != nil || e.Config != nil {
		r.detail = l.detailOf(e)
	}
	a := &l.actors[who]
	l.Record(a.last).next, a.last = line, line
	r.byLeader = a.leads == l.Node(r.Round).Epoch
	l.counts[kind]++
	return line, r
}

// validate says why no rule can judge e.
func (l *Ledger) validate(e *history.Event, kind Kind) error {
	roundOptional := kind == Configure || kind == Restore || kind == Apply && l.opts.Model == SingleDecree
	switch {
	case kind == kinds:
		return errors.New("that is not an op of the trace vocabulary")
	case e.Node == "":
		return errors.New("it names no node")
	case e.Round.IsZero() && !roundOptional:
		return errors.New("it has no round")
	case (kind == Add || kind == Elect) && e.Parent.IsZero() && l.opts.Model == SMR:
		return errors.New("it has no parent, which only a single-decree tree may leave out")
	case kind == Expire && (e.Parent.IsZero() || e.Voters == nil):
		return errors.New("it needs a parent and voters")
	case kind == Appoint && (e.For == "" || e.Parent.IsZero()):
		return errors.New("it must name the leader (for) and the last activated epoch (parent)")
	case (kind == Configure || kind == Appoint) && e.Config == nil:
		return errors.New("it has no config")
	case e.Config != nil:
		return quorum.Validate(e.Config)
	}
	return nil
}

// Record returns a line's record. Line 0 has an empty one.
func (l *Ledger) Record(line Line) *Record { return l.records.known(line) }

// Lines returns the last line so far.
func (l *Ledger) Lines() Line { return l.records.Last() }

// Count returns the number of lines of a kind.
func (l *Ledger) Count(k Kind) int { return l.counts[k] }

// Value returns a line's Value.
func (l *Ledger) Value(line Line) string { return *l.values.At(l.Record(line).value) }

// SameValue reports whether two lines have the same Value.
func (l *Ledger) SameValue(a, b Line) bool {
	return l.Record(a).value == l.Record(b).value || l.Value(a) == l.Value(b)
}

// Voters returns a line's Voters.
func (l *Ledger) Voters(line Line) []history.Node { return l.details.At(l.Record(line).detail).voters }

// Config returns a line's Config.
func (l *Ledger) Config(line Line) *history.Config { return l.details.At(l.Record(line).detail).config }

// events rebuilds the events of some lines, in the order of their arrival.
func (l *Ledger) events(lines []Line) []history.Event {
	var events []history.Event
	for _, line := range slices.Compact(slices.Sorted(slices.Values(lines))) {
		if line == 0 {
			continue
		}
		r := l.Record(line)
		e := history.Event{
			Time: r.Time, Node: l.Who(line), Op: r.Kind.op(), Tree: l.TreeOf(r.Round).Name,
			Value: l.Value(line), Parent: l.Node(r.Parent).Round, For: l.ActorName(r.For),
			Fast: r.Fast, Voters: l.Voters(line), Config: l.Config(line),
		}
		if !r.noRound {
			e.Round = l.Node(r.Round).Round
		}
		events = append(events, e)
	}
	return events
}
