package turtle

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func value(orders bft.Batch) string {
	if len(orders) == 0 {
		return ""
	}
	return orders.Value()
}

// reportBoot gives the largest quorum of any turtle, since that is what it takes to serve.
func (r *replica) reportBoot() {
	config := &history.Config{Scheme: history.DynamicQuorum, Voters: r.tower.members.Names()}
	for i := range r.tower.turtles {
		config.Quorum = max(config.Quorum, r.tower.Quorums(Number(i+1)).Size)
	}
	r.env.Report(history.Event{Op: history.Configure, Config: config})
	r.reportRestore()
}

func (r *replica) reportRestore() {
	r.env.Report(history.Event{Op: history.Restore, Round: history.NewRound(r.log.tip.Length)})
}

// reportInput reports the node's own input if of is 0.
func (r *replica) reportInput(of node.ID, rest bft.Batch) {
	r.env.Report(history.Event{
		Op: history.Input, Round: history.NewRound(uint64(r.turtle())), For: of.Name(),
		Parent: history.NewRound(r.entry.D.Length), Value: value(rest),
	})
}

// reportCounted reports the inputs that made the node's d shorter than its own input.
// One of them may be a liar's, which would be in no honest line otherwise.
func (r *replica) reportCounted(quorum []Counted) {
	own := r.ownInput()
	for i := range quorum {
		if n := &quorum[i]; !isPrefix(own, n.Rest) {
			r.reportInput(n.Seal.Signer, n.Rest)
		}
	}
}

func (r *replica) reportOutput(o *Outcome, d Chain) {
	u := d.Tail
	if len(o.U) > 0 {
		u = slices.Concat(u, o.U)
	}
	r.env.Report(history.Event{
		Op: history.Output, Round: history.NewRound(uint64(o.Turtle), o.D.Length),
		Parent: history.NewRound(d.Base.Length), Value: value(u),
	})
}

// reportDecision gives each command a round: its position in the decided chain.
func (r *replica) reportDecision(news Chain) {
	at := func(i int) history.Round { return history.NewRound(news.Base.Length + uint64(i)) }
	for i, o := range news.Tail {
		r.env.Report(history.Event{Op: history.Add, Round: at(i + 1), Parent: at(i), Value: string(o.Command)})
	}
	r.env.Report(history.Event{Op: history.Commit, Round: at(len(news.Tail))})
	for i, o := range news.Tail {
		r.env.Report(history.Event{Op: history.Apply, Round: at(i + 1), Value: string(o.Command)})
	}
}
