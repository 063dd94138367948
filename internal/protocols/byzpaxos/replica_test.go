package byzpaxos

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

func step(at Slot, b Ballot, v bft.Batch) Step { return Step{at, Stance{b, v}} }

func TestAnAcceptorEndorsesOnceInABallotAcrossRestarts(t *testing.T) {
	g := newRig(t, 4, "signatures")
	g.witness(1)
	g.sent = nil
	if g.hear(&OneC{step(1, 1, ordered(1))}, 1); len(g.sent) > 0 {
		t.Errorf("%T left before the disk was synced", g.sent[0])
	}
	g.expect("endorse 1", history.Endorse)
	g.restart()
	g.expect("endorse 1", history.Endorse)
	g.witness(1)
	g.hear(&OneC{step(1, 1, ordered(2))}, 1)
	g.expect("", history.Endorse)
}

func TestAVoteTakesAQuorumOf2avAndNoWordFromTheLeader(t *testing.T) {
	g := newRig(t, 4, "signatures")
	m := &TwoAV{step(1, 1, ordered(1))}
	g.hear(m, 1, 2, 2)
	g.expect("", history.Vote)
	g.hear(m, 3)
	g.expect("add 1, vote 1", history.Add, history.Vote)
}

// The 1b tells of a 2av that a later one has replaced, and the crash comes before either is reported.
func TestARestartReportsAllThatTheNodeMayTellOf(t *testing.T) {
	g := newRig(t, 4, "signatures")
	g.witness(1)
	g.hear(&OneC{step(1, 1, ordered(1))}, 1)
	g.hear(&OneA{2}, 1, 2)
	g.witness(2)
	g.hear(&OneC{step(1, 2, ordered(1))}, 2)
	g.sync()
	g.restart()
	g.expect("endorse 1, promise 2, endorse 2", history.Endorse, history.Promise)
}

func TestOneNodeCannotStartABallot(t *testing.T) {
	g := newRig(t, 4, "signatures")
	g.hear(&OneA{1000}, 1)
	g.expect("promise 1", history.Promise)
	g.hear(&OneA{3}, 2)
	g.expect("promise 3", history.Promise)
}

func TestARelayed1bTakesFPlusOneCopies(t *testing.T) {
	g := newRig(t, 4, "relay")
	g.hear(&OneB{Pledge: Pledge{Sender: 1, Ballot: 1}}, 1)
	g.hear(&OneC{step(1, 1, ordered(1))}, 1)
	third := &OneB{Pledge: Pledge{Sender: 2, Ballot: 1}}
	g.hear(third, 1, 1)
	g.expect("", history.Endorse)
	g.hear(third, 3)
	g.expect("endorse 1", history.Endorse)
}

func TestALeaderReliesOnlyOnWhatAllWillLearn(t *testing.T) {
	g := newRig(t, 1, "relay")
	of := func(id node.ID) *OneB { return &OneB{Pledge: Pledge{Sender: id, Ballot: 1}} }
	g.hear(of(1), 2, 3)
	g.hear(of(2), 2, 3)
	g.hear(of(4), 4)
	g.expect("", history.Elect)
	g.hear(of(4), 2)
	g.expect("elect 1", history.Elect)
}

func TestALater1bDoesNotTakeBackThisBallots(t *testing.T) {
	g := newRig(t, 4, "relay")
	g.hear(&OneB{Pledge: Pledge{Sender: 1, Ballot: 1}}, 1)
	g.hear(&OneB{Pledge: Pledge{Sender: 1, Ballot: 2}}, 1)
	g.hear(&OneB{Pledge: Pledge{Sender: 2, Ballot: 1}}, 2)
	g.hear(&OneC{step(1, 1, ordered(1))}, 1)
	g.expect("endorse 1", history.Endorse)
}

func certified(n Slot, state smr.Snapshot, signers ...node.ID) *bft.Transfer {
	t := &bft.Transfer{Stable: bft.Stable{Mark: bft.MarkOf(n, state)}, State: state}
	for _, id := range signers {
		t.Seals = append(t.Seals, bft.NewCheckpoint(notaryOf(id), t.Mark).Seal)
	}
	return t
}

func TestWhatNoHonestNodeSendsIsRejected(t *testing.T) {
	x, y := step(1, 1, ordered(1)), step(1, 1, ordered(2))
	long := bft.Batch{{Command: smr.Command(strings.Repeat("x", bft.MaxOrder+1))}}
	for i, c := range []struct {
		why      string
		from     node.ID
		messages []wire.Message
	}{
		{"not-the-leader", 2, []wire.Message{&OneC{x}}},
		{"second-1c", 1, []wire.Message{&OneC{x}, &OneC{x}, &OneC{y}}},
		{"second-2av", 2, []wire.Message{&TwoAV{x}, &TwoAV{y}}},
		{"second-2b", 2, []wire.Message{&TwoB{x}, &TwoB{y}}},
		{"second-1b", 1, []wire.Message{signedBy(1, Pledge{Sender: 1, Ballot: 1}), signedBy(1, Pledge{Sender: 1, Ballot: 1, Base: 2})}},
		{"invented-command", 1, []wire.Message{&OneC{step(1, 1, named("c1.1 write 0 7"))}}},
		{"forged-1b", 1, []wire.Message{signedBy(1, Pledge{Sender: 2, Ballot: 1})}},
		{"forged-1b", 3, []wire.Message{signedBy(2, Pledge{Sender: 2, Ballot: 1})}},
		{"bad-signature", 1, []wire.Message{&bft.Checkpoint{Mark: bft.Mark{Slot: 2}}}},
		{"bad-certificate", 1, []wire.Message{certified(2, "", 1, 2)}},
		{"bad-certificate", 1, []wire.Message{certified(2, "", 1, 2, 2)}},
		{"bad-certificate", 1, []wire.Message{&bft.Transfer{Stable: bft.Stable{Mark: bft.MarkOf(4, ""), Seals: certified(2, "", 1, 2, 3).Seals}}}},
		{"bad-state", 1, []wire.Message{&bft.Transfer{Stable: certified(2, "", 1, 2, 3).Stable, State: smr.NewMachine().Snapshot()}}},
		{"bad-state", 1, []wire.Message{certified(2, "?", 1, 2, 3)}},
		{"malformed", 5, []wire.Message{&OneA{2}}},
		{"malformed", 1, []wire.Message{&OneA{^Ballot(0)}}},
		{"malformed", 1, []wire.Message{&smr.Reply{}}},
		{"malformed", 1, []wire.Message{&TwoAV{step(1, 1, long)}}},
		{"malformed", 1, []wire.Message{&TwoB{step(1, 1, make(bft.Batch, bft.MaxBatch+1))}}},
		{"malformed", 1, []wire.Message{signedBy(1, Pledge{Sender: 200, Ballot: 1})}},
		{"malformed", 1, []wire.Message{signedBy(1, Pledge{Sender: 1, Ballot: 1, Pasts: make([]Past, 1000)})}},
		{"malformed", 1, []wire.Message{signedBy(1, Pledge{Sender: 1, Ballot: 1, Pasts: []Past{{Vote: x.Stance}}})}},
		{"malformed", 1, []wire.Message{signedBy(1, Pledge{Sender: 1, Ballot: 2, Pasts: []Past{{Endorsed: []Stance{x.Stance, y.Stance}}}})}},
	} {
		g := newRig(t, 4, "signatures")
		g.reported()
		for _, m := range c.messages {
			g.hear(m, c.from)
		}
		if got := g.reported(history.Reject, history.Restore, history.Vote); got != c.why {
			t.Errorf("case %d: the node reported %q, want %q", i, got, c.why)
		}
	}
}

// flood has n1 send every kind of message for ballots and slots near and far.
func (g *rig) flood(r *rand.Rand, count int) {
	number := func() uint64 { return 1 + r.Uint64N(8<<(r.IntN(8)*r.IntN(8))) }
	for range count {
		s := step(Slot(number()), Ballot(number()), ordered(1+r.Uint64N(1000)))
		checkpoint := bft.NewCheckpoint(notaryOf(1), bft.Mark{Slot: s.Slot, Digest: bft.Digest{byte(r.Uint32())}})
		p := Pledge{Sender: node.First(4).Pick(r), Ballot: s.Ballot + 1, Base: s.Slot, Pasts: []Past{{Vote: s.Stance}}}
		for _, m := range []wire.Message{
			&OneA{s.Ballot}, &OneB{Pledge: p}, signedBy(1, p), &OneC{s}, &TwoAV{s}, &TwoB{s}, checkpoint,
			certified(s.Slot, "", 1), &Status{Wish: s.Ballot, Executed: s.Slot, Unsure: true, Waiting: s.Value},
		} {
			g.hear(m, 1)
		}
		g.sync()
	}
}

func TestALiarCannotMakeANodeGrowOrMove(t *testing.T) {
	for _, proof := range []string{"signatures", "relay"} {
		g, r := newRig(t, 2, proof), rand.New(rand.NewPCG(1, 2))
		size := func() int { return measure.Size(reflect.ValueOf(g.node), reflect.TypeFor[*rig]()) + len(g.file) }
		g.flood(r, 1000)
		before := size()
		if g.flood(r, 9000); size() > before*5/4 {
			t.Errorf("%s: the node grew from %d to %d bytes", proof, before, size())
		}
		g.expect("promise 1", history.Promise, history.Vote, history.Commit)
	}
}

func FuzzOneLiarsMessages(f *testing.F) {
	table := newRig(f, 2, "relay").protocol.Messages
	s := step(1, 1, ordered(1))
	p := Pledge{Sender: 1, Ballot: 2, Pasts: []Past{{Vote: s.Stance, Endorsed: []Stance{s.Stance}}}}
	for _, m := range []wire.Message{
		&OneA{2}, &OneB{Pledge: p}, signedBy(1, p), &OneC{s}, &TwoB{s}, &bft.Checkpoint{Mark: bft.Mark{Slot: 2}},
		certified(2, "", 1), &Status{Ballot: 1, Wish: 2, Unsure: true, Waiting: s.Value},
	} {
		f.Add(table.Append(nil, m), table.Append(nil, &TwoAV{s}))
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		for _, proof := range []string{"signatures", "relay"} {
			g := newRig(t, 2, proof)
			for _, data := range [][]byte{first, second} {
				if m, err := table.Decode(data); err == nil {
					g.hear(m, 1)
				}
			}
			g.node.Timeout(tickTimer)
			g.expect("promise 1", history.Promise, history.Vote, history.Commit)
		}
	})
}
