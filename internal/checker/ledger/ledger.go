// Package ledger is what the inside checks share: a compact copy of the trace,
// the trees that its add and commit lines describe, and the findings so far.
//
// Nodes share no clock, so a trace is wrong only if no interleaving of the
// nodes' lines is right. That splits every rule in two. What the lines say is
// the same in all interleavings, and is judged as soon as the lines concerned
// have arrived, in whatever order. What must come before what can be judged
// only at the end, when no further line can supply a missing step: Conclude
// then looks for an interleaving. A line that waits for another therefore never
// hides what the lines after it say.
//
// In this package a Node is a node of a tree, and a member of the cluster is an
// Actor.
package ledger

import "github.com/adochaos/adochaos/internal/history"

// Model says what a tree stands for.
type Model uint8

// The two versions of the QTree.
const (
	// SingleDecree trees each decide one value. A round is its own epoch.
	SingleDecree Model = iota
	// SMR trees each decide a sequence of values. A round of several integers
	// is an epoch followed by one integer, the position.
	SMR
)

// Indexes into a Ledger. They start at 1, and 0 stands for none.
type (
	// Line counts the recorded events in the order of their arrival.
	Line int32
	// ID is a round of one tree.
	ID int32
	// TreeID is a tree.
	TreeID int32
	// Actor is a member of the cluster.
	Actor int32
)

// Options says how to read a trace.
type Options struct {
	Model Model
	// Byzantine actors' lines are dropped, and they may have voted for anything.
	Byzantine []history.Node
	// OnTrunk, if set, is called once for each added round that is committed or
	// has a committed descendant.
	OnTrunk func(ID)
}

// Ledger follows one trace.
type Ledger struct {
	opts Options

	records Slab[Line, Record]
	values  Slab[int32, string]
	details Slab[int32, detail]
	// recentDetails holds those that were last made for Voters alone.
	recentDetails [4]int32
	// counts holds the number of lines of each kind, and claims of those with Voters.
	counts, claims [kinds]int

	actors   []actor
	actorIDs map[history.Node]Actor
	// recentActors spares most lookups in actorIDs. It is by a name's last byte.
	recentActors [16]Actor

	trees Slab[TreeID, Tree]
	// slots finds the trees of a log by their number, and treeIDs all others.
	slots    Slab[int32, TreeID]
	treeIDs  map[string]TreeID
	lastTree TreeID

	nodes Slab[ID, Node]
	index roundIndex
	jobs  Slab[jobID, job]
	// linking is link's scratch space.
	linking []ID

	// reconfigs holds each actor's adds with a Config, by the root of their tree.
	reconfigs PerActor[[]Line]
	// configs holds each actor's first config, by the root of its tree.
	configs PerActor[Line]
	// underLater holds the commits that passed by quorumOfLaterConfig, and hearsay
	// those that can pass only as repeats of these.
	underLater map[ID][]Line
	hearsay    []claim
	// judgeQuorum is checkQuorum, bound once.
	judgeQuorum Task
	restated    []restatement
	appointments

	// common notes the breaks of this package's rules, which every Audit reports.
	common Audit
	report
}

// Tree is one instance of the protocol.
type Tree struct {
	Name string
	// Slot is the tree's position in a log of single-decree trees, which are
	// named "1", "2" and so on, or 0 if its name is no such number.
	Slot uint64
	Root ID
	// Decided is the lowest round that is both added and committed.
	Decided ID

	// first is the first round to be named. It is not in the index, since most
	// trees of a log never get a second.
	first ID
	// config is the tree's own, and borrowed the unnamed tree's if a line went by it.
	config, borrowed Line
	// unconfigured holds the jobs that wait for config.
	unconfigured jobID
	// top is the top of the search tree over the added and committed rounds.
	top ID
	// Of the adds that left their parent out, highest has the highest round, and
	// rival the highest with another value than that one.
	highest, rival ID
}

// New returns an empty Ledger.
func New(opts Options) *Ledger {
	l := &Ledger{
		opts:     opts,
		actors:   make([]actor, 1, 8),
		actorIDs: map[history.Node]Actor{},
		treeIDs:  map[string]TreeID{},
		index:    roundIndex{slots: make([]roundSlot, 1<<firstIndexBits), shift: 32 - firstIndexBits},
	}
	// Element 0 stands for none, and is read without having been pushed.
	l.records.At(0)
	l.nodes.At(0)
	l.common.Ledger = l
	l.judgeQuorum = l.checkQuorum
	l.lastTree = l.findTree("")
	for _, name := range opts.Byzantine {
		l.actors[l.actor(name)].byzantine = true
	}
	return l
}

// Unnamed is the tree of the events that name none.
const Unnamed TreeID = 1

// Take records e and judges what it says about the trees and their quorums. It
// returns 0 and nil for an event that is dropped.
func (l *Ledger) Take(e *history.Event) (Line, *Record) {
	line, r := l.record(e)
	if r == nil {
		return 0, nil
	}
	switch r.Kind {
	case Add:
		l.add(line, r)
		l.claim(line, r)
	case Commit:
		l.commit(line, r)
		l.claim(line, r)
	case Elect:
		l.actors[r.Actor].leads = r.Round
		l.claim(line, r)
	case Expire:
		l.claim(line, r)
	case Configure:
		l.configure(line, r)
	case Appoint:
		l.appoint(line, r)
	case Activate:
		l.claim(line, r)
	case Apply, Restore:
		l.move(line, r)
	}
	return line, r
}

// Model returns what the trees stand for.
func (l *Ledger) Model() Model { return l.opts.Model }

// Tree returns a tree.
func (l *Ledger) Tree(t TreeID) *Tree { return l.trees.known(t) }

// TreeOf returns the tree that holds a round.
func (l *Ledger) TreeOf(id ID) *Tree { return l.trees.known(l.Node(id).Tree) }
