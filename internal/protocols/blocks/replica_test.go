package blocks_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type lie struct {
	name    string
	from    node.ID
	message wire.Message
	why     string
}

// lies are for a replica that has voted for first, in view 1.
func lies(first *blocks.Proposal) []lie {
	qc := certify(first.Block, 1, 2, 3)
	forged, otherPhase := certify(first.Block, 1, 2, 2), qc
	forged.Seals[2].Signer = 3
	otherPhase.Phase++
	invented, oversized, unjustified := propose(2, qc, "2"), propose(2, qc, "2"), propose(2, qc, "2")
	invented.Block.Batch[0].Command += "0"
	oversized.Block.Batch = slices.Repeat(oversized.Block.Batch, bft.MaxBatch+1)
	unjustified.Justify = blocks.QC{}
	understated := expire(1, 1, 2, 3)
	understated.Claims[0].High = 1
	snapshot := &blocks.Snapshot{Block: first.Block, Height: 1}
	snapshot.Seals = seals(blocks.CheckpointDomain, new(snapshot.Checkpoint(qc.Ref)), 2)
	return []lie{
		{"a proposal out of turn", 3, propose(2, qc, "2"), "not-the-leader"},
		{"a proposal for a far view", 2, propose(1<<40+2, qc, "2"), "view-not-begun"},
		{"a proposal on another block than its certificate's", 2, unjustified, "ill-formed-proposal"},
		{"a command that no client sent", 2, invented, "forged-command"},
		{"an oversized batch", 2, oversized, "oversized"},
		{"a short certificate", 2, propose(2, certify(first.Block, 1, 2), "2"), "bad-certificate"},
		{"a signer twice", 2, propose(2, certify(first.Block, 1, 2, 2), "2"), "bad-certificate"},
		{"a signer from outside", 2, propose(2, certify(first.Block, 1, 2, 5), "2"), "bad-certificate"},
		{"a forged seal", 2, propose(2, forged, "2"), "bad-certificate"},
		{"seals from another phase", 2, &blocks.News{QC: otherPhase}, "bad-certificate"},
		{"a short timeout certificate", 2, &blocks.News{TC: expire(1, 1, 2)}, "bad-timeout-certificate"},
		{"a timeout twice", 2, &blocks.News{TC: expire(1, 1, 2, 2)}, "bad-timeout-certificate"},
		{"an altered timeout", 2, &blocks.News{TC: understated}, "bad-timeout-certificate"},
		{"a timeout in a far view", 2, &blocks.Timeout{View: 1 << 40, Seal: expire(1<<40, 2).Claims[0].Seal}, "ill-formed-timeout"},
		{"another's timeout", 2, &blocks.Timeout{View: 1, Seal: expire(1, 3).Claims[0].Seal}, "ill-formed-timeout"},
		{"a timeout with a vote's seal", 2, &blocks.Timeout{View: 1, Seal: qc.Seals[1]}, "bad-signature"},
		{"a vote for another leader", 2, &blocks.Vote{Ballot: qc.Ballot, Seal: qc.Seals[1]}, "misdirected-vote"},
		{"a snapshot on one node's word", 2, snapshot, "bad-snapshot"},
		{"an unsigned checkpoint", 2, &blocks.Attestation{Checkpoint: snapshot.Checkpoint(qc.Ref), Seal: qc.Seals[1]}, "bad-signature"},
		{"an oversized branch", 2, &blocks.Branch{Blocks: make([]blocks.Block, 1000)}, "ill-formed-branch"},
		{"a client's message", 2, &smr.Request{}, "not-for-replicas"},
	}
}

func TestLiesAreRejectedAndDoNoHarm(t *testing.T) {
	first := propose(1, blocks.QC{}, "1")
	for _, c := range lies(first) {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t)
			r.give(1, first)
			if r.give(c.from, c.message); !slices.Equal(r.reported(history.Reject), []string{c.why}) || r.sent != nil {
				t.Fatalf("rejected as %q and sent %v, want %s and silence", r.reported(history.Reject), r.sent, c.why)
			}
			r.give(2, propose(2, certify(first.Block, 1, 2, 3), "2"))
			if _, ok := sent[*blocks.Vote](r); !ok {
				t.Error("the true proposal then got no vote")
			}
		})
	}
}

func TestAVoteIsDurableBeforeItLeavesAndNeverRepeated(t *testing.T) {
	r := newRig(t)
	if r.node.Receive(1, propose(1, blocks.QC{}, "1")); r.sent != nil {
		t.Fatal("the vote left before the sync")
	}
	if r.sync(); len(r.sent) != 1 {
		t.Fatalf("sent %v, want one vote", r.sent)
	}
	r.restart()
	if r.give(1, propose(1, blocks.QC{}, "2")); r.sent != nil {
		t.Error("after a restart it voted for a second block of the view")
	}
}

func TestALockOutlivesARestart(t *testing.T) {
	r, qc := newRig(t), blocks.QC{}
	for view := range blocks.View(3) {
		p := propose(view+1, qc, "1")
		r.give(node.ID(view+1), p)
		qc = certify(p.Block, 1, 2, 3)
	}
	r.restart()
	stale := propose(5, blocks.QC{}, "2")
	stale.TC = expire(4, 1, 2, 3)
	if r.give(1, stale); !slices.Equal(r.reported(history.Reject), []string{"unsafe-proposal"}) {
		t.Errorf("got %v, want the proposal refused", r.events)
	}
}

func TestALongBranchIsFetchedInPartsFromAnUntrustedPeer(t *testing.T) {
	const length = 150
	var (
		branch []blocks.Block
		qc     blocks.QC
	)
	for view := range blocks.View(length) {
		b := propose(view+1, qc, "1").Block
		branch, qc = append(branch, b), certify(b, 1, 2, 3)
	}
	slices.Reverse(branch)
	r := newRig(t)
	r.give(1, &blocks.News{QC: qc})
	for part := range slices.Chunk(branch, 50) {
		if fetch, ok := sent[*blocks.Fetch](r); !ok || fetch.Want.View != part[0].View {
			t.Fatalf("sent %v, want a fetch of view %d", r.sent, part[0].View)
		}
		altered := slices.Clone(part)
		altered[7].Batch = nil
		if r.give(2, &blocks.Branch{Blocks: altered[7:]}); r.events != nil || r.sent != nil {
			t.Fatalf("a block that nobody asked for led to %v", r.events)
		}
		r.give(1, &blocks.Branch{Blocks: part})
	}
	if applied := r.reported(history.Apply); len(applied) != length-2 || slices.Contains(applied, history.NoopValue) {
		t.Errorf("applied %d blocks, want all but the last two of the true %d", len(applied), length)
	}
}

func TestALiarCannotFillTheMemory(t *testing.T) {
	r, first := newRig(t), propose(1, blocks.QC{}, "1")
	withheld := certify(propose(9, blocks.QC{}, "1").Block, 1, 2, 3)
	flood := func(from, to blocks.View) int {
		for i := from; i < to; i++ {
			for _, c := range lies(first)[:5] {
				r.give(c.from, c.message)
			}
			c := blocks.Checkpoint{Height: uint64(i)}
			r.give(2, &blocks.Attestation{Checkpoint: c, Seal: notary(2).Sign(blocks.CheckpointDomain, &c)})
			r.give(2, propose(4*i+2, withheld, "2"))
			r.give(2, &blocks.Branch{Blocks: []blocks.Block{propose(i, blocks.QC{}, "3").Block}})
			r.give(2, &blocks.Timeout{View: i, Seal: expire(i, 2).Claims[0].Seal})
		}
		return measure.Size(reflect.ValueOf(r.node), reflect.TypeFor[*rig]()) + len(r.file)
	}
	if early, late := flood(1000, 1020), flood(1020, 1300); late > early {
		t.Errorf("the replica grew from %d to %d bytes", early, late)
	}
}

// FuzzReplica gives a replica bytes from a liar, which has no other node's key.
func FuzzReplica(f *testing.F) {
	table, first := protocol(f).Messages, propose(1, blocks.QC{}, "1")
	for _, c := range lies(first) {
		f.Add(table.Append(nil, c.message))
	}
	f.Add(table.Append(nil, &blocks.Fetch{Want: certify(first.Block).Ref}))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := table.Decode(data)
		if err != nil {
			return
		}
		r := newRig(t)
		r.give(1, first)
		if r.give(2, m); r.reported(history.Apply) != nil || r.reported(history.Restore) != nil {
			t.Errorf("%T changed the state: %v", m, r.events)
		}
		for _, answer := range r.sent {
			table.Append(nil, answer)
		}
	})
}
