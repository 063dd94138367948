package byzantine

import (
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// liar is a Byzantine node: the honest code as the original face and, at times, a
// second copy of it as the twin.
type liar struct {
	*Agent
	honest   node.Protocol
	forger   Forger
	original *face
	twin     *face
	// recent and old hold messages to replay. A message stays in old for much longer.
	recent, old [32]wire.Message
	remembered  int
}

// twinLie is how the trace names a message from a node's second copy.
const twinLie = "twin"

// twinMail carries a message from one twin to another. The originals need none.
type twinMail struct{ data string }

func (e *twinMail) Code(c *wire.Coder) { wire.String(c, &e.data) }

func newLiar(a *Agent, honest node.Protocol, forger Forger) *liar {
	l := &liar{Agent: a, honest: honest, forger: forger}
	l.original = &face{Env: a.env, liar: l, disk: &mirror{Disk: a.env.Disk()}}
	l.original.node = honest.Boot(l.original)
	return l
}

// Behave implements clusters.Corruptible. A twin starts from the original's disk, as
// if that had been restarted, and lasts until an order has no use for it.
func (l *liar) Behave(c clusters.Conduct) {
	l.conduct = c
	switch {
	case c.Twin == 0:
		l.twin = nil
	case l.twin == nil:
		l.twin = l.original.fork()
	}
}

// Receive implements node.Node.
func (l *liar) Receive(from node.ID, m wire.Message) {
	if e, ok := m.(*twinMail); ok {
		if m, err := l.honest.Messages.Decode([]byte(e.data)); err == nil && l.Spec.Byzantine.Has(from) {
			l.twin.step(func(n node.Node) { n.Receive(from, m) })
		}
		return
	}
	if from != l.Self() {
		l.hear(from, m)
	}
	if l.deals(l.original, from) {
		l.original.step(func(n node.Node) { n.Receive(from, m) })
	}
	if !l.Spec.Byzantine.Has(from) && l.conduct.Twin.Has(from) {
		l.twin.step(func(n node.Node) { n.Receive(from, m) })
	}
}

func (l *liar) hear(from node.ID, m wire.Message) {
	l.recent[l.remembered%len(l.recent)] = m
	if l.remembered++; l.Rand().IntN(32) == 0 {
		l.old[l.Rand().IntN(len(l.old))] = m
	}
	l.forger.Hear(from, m)
}

// deals reports whether a face talks with a peer.
func (l *liar) deals(f *face, peer node.ID) bool {
	switch {
	case l.twin == nil || l.Spec.Byzantine.Has(peer):
		return true
	case f == l.twin:
		return l.conduct.Twin.Has(peer)
	default:
		return l.conduct.Original.Has(peer)
	}
}

// Request implements node.Node. Twins get different commands, so they disagree.
func (l *liar) Request(from node.Client, m wire.Message) {
	f := l.original
	if r, ok := m.(*smr.Request); ok {
		id := r.Command.ID()
		plot := l.Plot(uint64(id.Client)<<32 + id.Seq)
		if l.twin != nil && plot&1 == 0 {
			f = l.twin
		}
		if l.Tells(clusters.LieToClients) {
			l.confess(clusters.LieToClients, 0)
			l.env.Reply(from, &smr.Reply{Attempt: r.Attempt, Result: falseResult(r.Command, plot>>1)})
		}
	}
	f.step(func(n node.Node) { n.Request(from, m) })
}

// falseResult acknowledges a write that may never happen, or makes up a value.
func falseResult(c smr.Command, plot uint64) smr.Result {
	switch {
	case !c.ReadOnly():
		return smr.Done
	case plot&1 == 0:
		return smr.Nil
	default:
		return "1"
	}
}

// Timeout implements node.Node.
func (l *liar) Timeout(t node.Timer) {
	switch {
	case t < node.MaxTimers:
		l.original.step(func(n node.Node) { n.Timeout(t) })
	case t < twinDiskTimer:
		l.twin.step(func(n node.Node) { n.Timeout(t - node.MaxTimers) })
	default:
		l.twin.step(func(node.Node) { l.twin.scratch.finish() })
	}
}

// send takes a message from the honest code.
func (l *liar) send(f *face, to node.ID, m wire.Message) {
	if f.last != m {
		f.last = m
		l.hear(l.Self(), m)
	}
	switch accomplice := l.Spec.Byzantine.Has(to); {
	case accomplice && f == l.twin:
		l.env.Send(to, &twinMail{string(l.honest.Messages.Append(nil, m))})
	case !l.deals(f, to):
	case !accomplice && l.conduct.Lies != 0 && l.Targets().Has(to):
		l.deceive(to, m)
	case f == l.twin:
		l.env.Report(history.Event{Op: history.Lie, Value: twinLie, For: to.Name()})
		l.env.Send(to, m)
	default:
		l.env.Send(to, m)
	}
}

// deceive sends a target what the orders make of m.
func (l *liar) deceive(to node.ID, m wire.Message) {
	if l.Tells(clusters.Withhold) {
		l.confess(clusters.Withhold, to)
		return
	}
	r, twisted := l.Rand(), clusters.Lie(0)
	out := m
	// The lies that damage a message spare half of them, so that the protocol still
	// reaches the states in which damage is worth trying.
	for _, lie := range [...]clusters.Lie{clusters.StaleParent, clusters.FalsePast, clusters.Equivocate, clusters.Shift, clusters.BadCertificate} {
		if l.Tells(lie) && (lie&(clusters.Shift|clusters.BadCertificate) == 0 || r.IntN(2) == 0) {
			if next := l.forger.Twist(lie, to, out); next != nil {
				out, twisted = next, lie
			}
		}
	}
	if l.Tells(clusters.Splice) && r.IntN(2) == 0 {
		if hybrid := l.splice(out); hybrid != nil {
			out, twisted = hybrid, clusters.Splice
		}
	}
	if twisted != 0 {
		l.Send(twisted, to, out)
	}
	// At times the truth follows the lie, and the target hears both.
	if twisted == 0 || l.Plot(0)%4 == 0 {
		l.env.Send(to, m)
	}
	if l.Tells(clusters.Replay) && r.IntN(3) == 0 {
		if stale := [...]*[32]wire.Message{&l.recent, &l.old}[r.IntN(2)][r.IntN(len(l.old))]; stale != nil {
			l.Send(clusters.Replay, to, stale)
		}
	}
	if l.Tells(clusters.Garbage) && r.IntN(2) == 0 {
		l.Send(clusters.Garbage, to, l.garble(m))
	}
}

// garble returns the encoding of m with a few bytes changed, cut off or added.
func (l *liar) garble(m wire.Message) wire.Message {
	r, data := l.Rand(), l.honest.Messages.Append(nil, m)
	switch at := r.IntN(len(data)); r.IntN(6) {
	case 0:
		data = data[:at]
	case 1:
		for range 1 + r.IntN(64) {
			data = append(data, byte(r.Uint32()))
		}
	case 2:
		data[at] = byte(r.Uint32())
	default:
		data[at] ^= 1 << r.IntN(8)
	}
	return &wire.Raw{Data: data}
}
