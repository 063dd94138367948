package nemesis

import (
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Where a master sets the membership, an appoint proposes a configuration and an
// activate applies it. Any master may report either, and report it again, so their
// lines can come in any order.

func (v *view) appoint(e *history.Event) bool {
	if e.Round.IsZero() || e.Round.Compare(v.current.round) <= 0 {
		return false
	}
	p := proposal{e.Round, e.Round.Part(0), e.Config}
	if v.proposals = append(v.proposals, p); p.round.Compare(v.latest.round) > 0 {
		v.latest = p
	}
	v.apply(v.activated)
	return true
}

func (v *view) activate(e *history.Event) bool {
	epoch := e.Round.Prefix(1)
	if epoch.Compare(v.activated) <= 0 {
		return false
	}
	v.activated = epoch
	return v.apply(epoch)
}

func (v *view) mastered() bool { return v.current.config != nil && len(v.current.config.Masters) > 0 }

// repairable reports whether the nodes of s can found a new epoch by themselves. That
// takes a majority of the masters, and enough of the members to hand over the log.
func (v *view) repairable(s node.Set) bool {
	c := v.current.config
	masters := &history.Config{Scheme: history.Single, Voters: c.Masters}
	return quorum.Is(masters, s.Names()) && quorum.Serves(c, quorum.Elect, s.Names())
}

// changeOp returns what an event does to the membership, in the terms of a log.
func changeOp(e *history.Event) history.EventOp {
	switch {
	case e.Op == history.Appoint:
		return history.Add
	case e.Op == history.Activate:
		return history.Apply
	case e.Config != nil || e.Value == history.ConfigValue:
		return e.Op
	}
	return ""
}
