package rounds

import "github.com/adochaos/adochaos/internal/history"

// Family says how an algorithm's State stands for the votes and candidates of the model
// that it refines. It is the paper's refinement relation, and decides only what is reported.
type Family uint8

// The families.
const (
	// Fast algorithms vote for Cand in every round.
	Fast Family = iota
	// Observing ones put Cand forward in the first sub-round, and vote for Agreed in the second.
	Observing
	// LeaderlessMRU ones put Cand forward in the second sub-round, and keep their vote in MRU.
	LeaderlessMRU
	// CoordinatedMRU ones do so too, but only a coordinator has a Cand, which is the proposal.
	CoordinatedMRU
)

// treeOf names a key's tree. One whose name is a number would be taken for a slot of a log.
func treeOf(key string) string { return "k" + key }

func (in *instance) event(op history.EventOp, phase Phase, v Value) history.Event {
	return history.Event{Op: op, Tree: in.tree, Round: history.NewRound(uint64(phase)), Value: string(v)}
}

func (r *replica) reportQuorums() {
	c := &history.Config{Scheme: history.Single, Voters: r.members.Names()}
	if majority := r.members.Len()/2 + 1; r.alg.Adopt != majority || r.alg.Decide != majority {
		c.Scheme, c.Promises, c.Quorum = history.Flexible, r.alg.Adopt, r.alg.Decide
	}
	r.env.Report(history.Event{Op: history.Configure, Round: history.Root(), Config: c})
}

// reportState reports what p is about to show in round n. It goes by the durable state
// alone, so a vote that a crash kept out of the trace is reported before anyone hears of it.
func (r *replica) reportState(in *instance, n round, p *Process) {
	switch family, sub := r.alg.Family, r.subRound(n); {
	case family == Fast:
		r.env.Report(in.event(history.Vote, p.Phase, p.Cand))
	case family == Observing && sub == 0:
		r.env.Report(in.event(history.Endorse, p.Phase, p.Cand))
	case family == Observing:
		r.reportVote(in, Vote{p.Phase, p.Agreed})
	default:
		if p.MRU.Phase > in.reported {
			in.reported = p.MRU.Phase
			r.reportVote(in, p.MRU)
		}
		if sub == 1 && p.Cand != None {
			r.reportCandidate(in, p)
		}
	}
}

func (r *replica) reportCandidate(in *instance, p *Process) {
	endorse := in.event(history.Endorse, p.Phase, p.Cand)
	endorse.Voters = p.Grounds.Quorum.Names()
	r.env.Report(endorse)
	if r.alg.Family == CoordinatedMRU {
		add := in.event(history.Add, p.Phase, p.Cand)
		add.Parent = history.NewRound(uint64(p.Grounds.Phase))
		r.env.Report(add)
	}
}

// reportVote is for phases that have one value. Without a coordinator nobody proposes it,
// and those who agreed on it had different reasons, so each voter adds it without a parent.
func (r *replica) reportVote(in *instance, v Vote) {
	if v.Value == None {
		return
	}
	if r.alg.Family != CoordinatedMRU {
		r.env.Report(in.event(history.Add, v.Phase, v.Value))
	}
	r.env.Report(in.event(history.Vote, v.Phase, v.Value))
}

func (r *replica) reportDecision(in *instance) {
	p := &in.process
	if r.alg.Family == Fast {
		// The round may have votes for several values, so only a decision puts it in the tree.
		r.env.Report(in.event(history.Add, p.Phase, p.Decision))
	}
	commit := in.event(history.Commit, p.Phase, p.Decision)
	commit.Voters = p.Voters.Names()
	r.env.Report(commit)
}

func (r *replica) reportApply(in *instance, decision Vote) {
	r.env.Report(in.event(history.Apply, decision.Phase, decision.Value))
}

func (r *replica) reportTimeout(in *instance) {
	r.env.Report(in.event(history.Timeout, in.process.Phase, None))
}
