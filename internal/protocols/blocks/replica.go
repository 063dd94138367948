package blocks

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	// viewTimer gives up on the view, and then repeats the timeout.
	viewTimer node.Timer = iota
	// gatherTimer ends the time that a new leader leaves for commands to gather.
	gatherTimer
)

// step is a place in the order in which a replica votes.
type step struct {
	view  View
	phase Phase
}

// gaveUp follows every phase of a view.
const gaveUp = ^Phase(0)

func (s step) before(o step) bool { return s.view < o.view || s.view == o.view && s.phase < o.phase }

func (b Ballot) step() step { return step{b.View, b.Phase} }

// replica is one node.
type replica struct {
	env node.Env
	id  node.ID
	options
	committee *Committee
	rules     Rules
	notary    *bft.Notary
	service   *bft.Service
	wal       *wal.Log[record]
	signers   node.NameCache

	// Durable: no vote, proposal or timeout leaves before these are synced.
	tree
	stable *Snapshot
	// voted is the last vote or timeout. The replica takes no step twice.
	voted step
	lock  Ref
	// high is the highest certificate, and proof the one that committed the most.
	high, proof QC
	// tc is the highest timeout certificate, or nil. No claim in it is above high.
	tc *TC

	// view follows from high and tc.
	view     View
	executed *link

	verified    verified
	pacemaker   pacemaker
	leadership  leadership
	fetching    fetching
	checkpoints checkpoints
}

func boot(env node.Env, v Variant, opts options) *replica {
	r := &replica{
		env: env, id: env.Self(), options: opts, committee: v.Committee, rules: v.Rules,
		notary: bft.NewNotary(env.Self(), v.Committee.Members, env.Keys()), service: bft.NewService(env),
		tree: newTree(Block{}, Ref{}, 0), fetching: fetching{loose: map[Ref]*Block{}},
	}
	env.Report(history.Event{Op: history.Configure, Round: history.Root(), Config: v.Config})
	r.wal = wal.Open(env, r.replay)
	r.executed = r.root
	env.Report(history.Event{Op: history.Restore, Round: r.root.View.round()})
	for _, qc := range []QC{r.proof, r.high} {
		if l := r.links[qc.Ref]; l != nil {
			r.certify(l, &qc)
		}
	}
	r.advance()
	env.Log(fmt.Sprintf("started in view %d, having executed view %d", r.view, r.executed.View))
	return r
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, m wire.Message) {
	switch {
	case !r.committee.Members.Has(from):
	case !r.fits(m):
		r.reject(from, "oversized")
	default:
		r.handle(from, m)
		r.settle()
	}
}

func (r *replica) handle(from node.ID, m wire.Message) {
	switch m := m.(type) {
	case *Proposal:
		r.onProposal(from, m)
	case *Vote:
		r.onVote(from, m)
	case *News:
		r.onNews(from, m)
	case *Timeout:
		r.onTimeout(from, m)
	case *Fetch:
		r.onFetch(from, m)
	case *Branch:
		r.onBranch(from, m)
	case *Attestation:
		r.onAttestation(from, m)
	case *Snapshot:
		r.onSnapshot(from, m)
	default:
		r.reject(from, "not-for-replicas")
	}
}

// Request implements node.Node.
func (r *replica) Request(_ node.Client, m wire.Message) {
	if r.service.Request(m) {
		r.settle()
	}
}

// Timeout implements node.Node.
func (r *replica) Timeout(t node.Timer) {
	if t == gatherTimer {
		r.leadership.gathered = r.leadership.gathering
	} else {
		r.giveUp()
	}
	r.settle()
}

// settle ends each step of the replica with whatever has become due.
func (r *replica) settle() {
	r.resume()
	r.propose()
	r.watch()
}

func (r *replica) broadcast(m wire.Message) {
	node.Broadcast(r.env, r.committee.Members.Without(r.id), m)
}

func (r *replica) reject(from node.ID, why bft.Flaw) { bft.Reject(r.env, from, why) }
