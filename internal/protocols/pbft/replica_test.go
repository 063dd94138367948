package pbft

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// bench hosts n3 of four nodes. The test plays the others, and holds all their keys.
type bench struct {
	node.Env
	replica *replica
	disk    []byte
	done    func(error)
	sent    []wire.Message
	events  []history.Event
}

func newBench() *bench {
	b := &bench{}
	b.restart()
	return b
}

func (b *bench) restart() {
	b.done, b.sent = nil, nil
	b.replica = boot(b, options{members: node.First(4), timeout: time.Second, batch: 8, checkpointEvery: 4}, soundRules())
	b.sync()
}

func (b *bench) Self() node.ID                         { return 3 }
func (b *bench) Keys() node.Keys                       { return keys.Simulated(3) }
func (b *bench) Log(string)                            {}
func (b *bench) Report(e history.Event)                { b.events = append(b.events, e) }
func (b *bench) Send(_ node.ID, m wire.Message)        { b.sent = append(b.sent, m) }
func (b *bench) Reply(node.Client, wire.Message)       {}
func (b *bench) SetTimer(node.Timer, time.Duration)    {}
func (b *bench) StopTimer(node.Timer)                  {}
func (b *bench) Disk() node.Disk                       { return b }
func (b *bench) Load() ([]byte, error)                 { return slices.Clone(b.disk), nil }
func (b *bench) Append(data []byte, done func(error))  { b.Replace(slices.Concat(b.disk, data), done) }
func (b *bench) Replace(data []byte, done func(error)) { b.disk, b.done = slices.Clone(data), done }

func (b *bench) sync() {
	for done := b.done; done != nil; done = b.done {
		b.done = nil
		done(nil)
	}
}

// deliver returns the reason for which m was rejected, if it was.
func (b *bench) deliver(from node.ID, m wire.Message) bft.Flaw {
	b.events, b.sent = nil, nil
	b.replica.Receive(from, m)
	b.sync()
	if i := slices.IndexFunc(b.events, func(e history.Event) bool { return e.Op == history.Reject }); i >= 0 {
		return bft.Flaw(b.events[i].Value)
	}
	return none
}

func notary(id node.ID) *bft.Notary { return bft.NewNotary(id, node.First(4), keys.Simulated(id)) }

func seals(d bft.Domain, statement wire.Message, signers ...node.ID) (c bft.Certificate) {
	for _, id := range signers {
		c = append(c, notary(id).Sign(d, statement))
	}
	return c
}

func batch(c smr.Command) bft.Batch {
	return bft.Batch{{Command: c, Signature: keys.Simulated(node.Clients).Sign([]byte(c))}}
}

func proposal(v View, n Slot, b bft.Batch) Proposal {
	return Proposal{Claim{View: v, Slot: n, Digest: notary(1).Hash(&b)}, b}
}

func (p Proposal) vote(d bft.Domain, by node.ID) Vote {
	return Vote{p.Claim, notary(by).Sign(d, &p.Claim)}
}
func (p Proposal) offer(by node.ID) *PrePrepare { return &PrePrepare{p.vote(Preparing, by), p.Batch} }

func (p Proposal) certified(d bft.Domain, by ...node.ID) Certified {
	return Certified{p, seals(d, &p.Claim, by...)}
}

func report(by node.ID, v View, prepared ...Certified) *ViewChange {
	return NewViewChange(notary(by), v, Evidence{Prepared: prepared})
}

func TestWhatNoHonestNodeSendsIsRejectedWithoutEffect(t *testing.T) {
	write := batch("c1.1 write 0 1")
	x := proposal(1, 1, write)
	proven, mark := x.certified(Preparing, 1, 2, 4), bft.MarkOf(4, "")
	changes := []*ViewChange{report(1, 2, proven), report(2, 2), report(4, 2)}
	sound := Lead(notary(2), changes)
	for name, c := range map[string]struct {
		from node.ID
		m    wire.Message
		want bft.Flaw
	}{
		"a backup proposes":           {2, x.offer(2), notPrimary},
		"a proposal for view 0":       {4, proposal(0, 1, write).offer(4), notPrimary},
		"an invented command":         {1, proposal(1, 1, bft.Batch{{Command: "c1.1 write 0 9"}}).offer(1), badBatch},
		"an oversized batch":          {1, proposal(1, 1, slices.Repeat(write, bft.MaxBatch+1)).offer(1), badBatch},
		"a batch of another digest":   {1, &PrePrepare{x.vote(Preparing, 1), nil}, badBatch},
		"another node's vote":         {4, &Prepare{x.vote(Preparing, 2)}, bft.BadSignature},
		"a prepare as a commit":       {4, &Commit{x.vote(Preparing, 4)}, bft.BadSignature},
		"an unsigned checkpoint":      {4, &bft.Checkpoint{Mark: mark, Seal: bft.Seal{Signer: 4}}, bft.BadSignature},
		"a short certificate":         {4, &Decision{x.certified(Committing, 1, 4)}, bft.BadCertificate},
		"a signer twice":              {4, &Decision{x.certified(Committing, 1, 4, 4)}, bft.BadCertificate},
		"prepares as a decision":      {4, &Decision{proven}, bft.BadCertificate},
		"a decision of another batch": {4, &Decision{Certified{Proposal{x.Claim, nil}, seals(Committing, &x.Claim, 1, 2, 4)}}, badBatch},
		"an unproven state":           {4, &bft.Transfer{Stable: bft.Stable{Mark: mark, Seals: seals(bft.Checkpointing, &mark, 4)}, State: ""}, bft.BadCertificate},
		"another state":               {4, &bft.Transfer{Stable: bft.Stable{Mark: mark, Seals: seals(bft.Checkpointing, &mark, 1, 2, 4)}, State: smr.NewMachine().Snapshot()}, bft.BadState},
		"a report to a backup":        {4, report(4, 2), impossibleView},
		"the last view of all":        {4, &Status{View: ^View(0), Begun: 1}, impossibleView},
		"an unproven past":            {4, report(4, 3, x.certified(Preparing, 4)), bft.BadCertificate},
		"a past in the future":        {4, report(4, 3, proposal(3, 1, nil).certified(Preparing, 1, 2, 4)), badReport},
		"an oversized past":           {4, report(4, 3, slices.Repeat([]Certified{proven}, 1000)...), badReport},
		"too few reports":             {2, Lead(notary(2), changes[:2]), bft.BadCertificate},
		"a report twice":              {2, Lead(notary(2), []*ViewChange{changes[0], changes[1], changes[1]}), badReport},
		"reports for another view":    {2, NewNewView(notary(2), 6, sound.Reports, sound.Evidence), badReport},
		"a certificate left out":      {2, NewNewView(notary(2), 2, sound.Reports, Evidence{}), wrongSelection},
		"a backup begins the view":    {4, Lead(notary(4), changes), bft.BadSignature},
		"a client's message":          {4, &smr.Reply{}, notForReplicas},
	} {
		b := newBench()
		if got := b.deliver(c.from, c.m); got != c.want || len(b.events) != 1 || len(b.sent) > 0 || len(b.disk) > 0 {
			t.Errorf("%s: got %q, want %q; it reports %v and sends %d messages", name, got, c.want, b.events, len(b.sent))
		}
	}
	if b := newBench(); b.deliver(4, sound) != none || b.replica.view != 2 {
		t.Error("the NewView that the false ones were made from is refused too")
	}
}

func TestARestartForgetsNoPromise(t *testing.T) {
	b, x := newBench(), proposal(1, 1, batch("c1.1 write 0 1"))
	if b.replica.Receive(1, x.offer(1)); len(b.sent) > 0 {
		t.Error("a prepare left before it was durable")
	}
	b.restart()
	if got := b.deliver(1, proposal(1, 1, nil).offer(1)); got != secondProposal || len(b.sent) > 0 {
		t.Errorf("a second proposal gives %q", got)
	}
	b.deliver(2, &Prepare{x.vote(Preparing, 2)})
	b.deliver(4, &Prepare{x.vote(Preparing, 4)})
	b.replica.Timeout(viewTimer)
	b.sync()
	b.restart()
	if c := b.replica.change; c == nil || c.View != 2 || !slices.Equal(c.past().Prepared, []Claim{x.Claim}) {
		t.Errorf("its report is %+v", c)
	}
	if b.deliver(1, proposal(1, 2, nil).offer(1)); len(b.sent) > 0 {
		t.Error("it joined a proposal of a view that it had left")
	}
}

func TestANewViewTakesTheHighestCertificateAndFillsGaps(t *testing.T) {
	old, recent := proposal(1, 2, batch("c1.1 write 0 1")), proposal(2, 2, batch("c2.1 write 0 2"))
	b := newBench()
	b.deliver(4, Lead(notary(4), []*ViewChange{
		report(1, 4, old.certified(Preparing, 1, 2, 4)), report(2, 4, recent.certified(Preparing, 1, 2, 4)), report(4, 4),
	}))
	gap, again := b.replica.entry(1).joined, b.replica.entry(2).joined
	if gap.Claim != proposal(4, 1, nil).Claim || again.Claim != (Claim{4, 2, 2, recent.Digest}) {
		t.Errorf("it joined %+v and %+v", gap, again)
	}
	// This node never saw view 2, and its next add will name it as the parent.
	if e := b.events[0]; e.Op != history.Add || e.Tree != "2" || e.Round != View(2).round() {
		t.Errorf("the certificate is reported as %+v", e)
	}
	if got := b.deliver(4, proposal(4, 2, nil).offer(4)); got != slotNotFree {
		t.Errorf("a fresh proposal for the slot gives %q", got)
	}
}

func TestOneLiarCannotMoveAReplicaOrFillItsMemory(t *testing.T) {
	b, bulk := newBench(), strings.Repeat("x", 1<<20)
	flood := func(from, to uint64) int {
		for i := from; i < to; i++ {
			for _, p := range []Proposal{proposal(1, Slot(i), nil), proposal(View(4*i+1), Slot(i%32), nil), proposal(View(i<<40), Slot(i<<40), nil)} {
				mark := bft.Mark{Slot: p.Slot, Digest: bft.Digest{byte(i)}}
				for _, m := range []wire.Message{
					p.offer(1), &Prepare{p.vote(Preparing, 1)}, &Commit{p.vote(Committing, 1)}, bft.NewCheckpoint(notary(1), mark),
					&Prepare{Vote{Claim{View: p.View + 1, Slot: p.Slot}, bft.Seal{Signer: 1, Signature: node.Signature(bulk)}}},
					report(1, 4*p.View+3), &Status{View: p.View, Begun: 1}, &Relay{bft.Order{Command: smr.NewCommand(smr.CommandID{Client: node.Client(i), Seq: 1}, smr.Read)}},
				} {
					b.deliver(1, m)
				}
			}
		}
		return measure.Size(reflect.ValueOf(b.replica), reflect.TypeFor[*bench]())
	}
	if early, late := flood(1, 100), flood(100, 3000); late > early || late > 64<<10 || b.replica.view != 1 {
		t.Errorf("the replica went from %d to %d bytes, and is in view %d", early, late, b.replica.view)
	}
	if b.deliver(2, &Status{View: 5, Begun: 1}); b.replica.view != 5 {
		t.Errorf("with two peers ahead, the nearer in view 5, it is in view %d", b.replica.view)
	}
}
