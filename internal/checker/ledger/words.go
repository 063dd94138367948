package ledger

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// Who returns the name of the actor that reported a line.
func (l *Ledger) Who(line Line) history.Node { return l.ActorName(l.Record(line).Actor) }

// Name names a round in an explanation.
func (l *Ledger) Name(id ID) string {
	if l.Node(id).Round.IsRoot() {
		return "the root" + l.where(id)
	}
	return "round " + l.Node(id).Round.String() + l.where(id)
}

// EpochName names a round that stands for an epoch.
func (l *Ledger) EpochName(id ID) string { return "epoch " + l.Node(id).Round.String() + l.where(id) }

func (l *Ledger) where(id ID) string {
	if name := l.TreeOf(id).Name; name != "" {
		return fmt.Sprintf(" of tree %q", name)
	}
	return ""
}

// Did tells a line as the start of a sentence.
func (l *Ledger) Did(line Line) string {
	r, who := l.Record(line), string(l.Who(line))
	what := l.Name(r.Round)
	if l.opts.Model == SingleDecree && (r.Kind == Apply || r.Kind == Restore) {
		what = fmt.Sprintf("tree %q", l.TreeOf(r.Round).Name)
	}
	switch r.Kind {
	case Promise:
		if r.For == 0 {
			return who + " promised " + l.EpochName(r.Round)
		}
		return fmt.Sprintf("%s promised %s to %s", who, l.EpochName(r.Round), l.ActorName(r.For))
	case Elect:
		return who + " became leader of " + l.EpochName(r.Round)
	case Add:
		return who + " proposed " + what
	case Vote:
		return who + " voted for " + what
	case Commit:
		return who + " committed " + what
	case Appoint:
		return fmt.Sprintf("%s appointed %s for %s", who, l.ActorName(r.For), l.EpochName(r.Round))
	case Activate:
		return who + " activated " + l.EpochName(l.Node(r.Round).Epoch)
	case Timeout:
		return who + " gave up on " + what
	case Expire:
		return who + " took " + what + " to have timed out"
	case Restore:
		return who + " restored its state to " + what
	case Apply:
		return who + " applied " + what
	}
	return who + " reported its membership"
}

// explain returns the rule that a line breaks if n is not met, and names n.
func (l *Ledger) explain(line Line, n need) (rule checker.Rule, step string) {
	switch n.kind {
	case Vote:
		return VoteNotGiven, fmt.Sprintf("%s's vote for %s", l.ActorName(n.voter), l.Name(n.id))
	case Timeout:
		return TimeoutNotGiven, fmt.Sprintf("%s's timeout in %s", l.ActorName(n.voter), l.Name(n.id))
	case Promise:
		to := ""
		if n.candidate != anyone {
			to = " to " + string(l.ActorName(n.candidate))
		}
		return PromiseNotGiven, fmt.Sprintf("%s's promise%s for %s", l.ActorName(n.voter), to, l.EpochName(n.id))
	case Appoint:
		whom := "a leader"
		if n.candidate != anyone {
			whom = string(l.ActorName(n.candidate))
		}
		return NotAppointed, fmt.Sprintf("the master's appointment of %s for %s", whom, l.EpochName(n.id))
	case Activate:
		return NotActivated, "the master's activation of " + l.EpochName(n.id)
	case Commit:
		if l.opts.Model == SingleDecree {
			return ApplyOffTrunk, "a commit in that tree"
		}
		return ApplyOffTrunk, fmt.Sprintf("a commit of %s or of a round built on it", l.Name(n.id))
	}
	rule = UnknownParent
	if l.Record(line).purpose() != quorum.Elect {
		rule = CommitWithoutAdd
	}
	return rule, "the proposal (add) of " + l.Name(n.id)
}

// glossary explains the terms of an explanation, by the first round that it names.
func (l *Ledger) glossary(text string, events []history.Event) string {
	var example history.Round
	for _, e := range events {
		for _, round := range [...]history.Round{e.Round, e.Parent} {
			if at := strings.Index(text, round.String()); at >= 0 && round.Len() == 2 {
				example, text = round, text[:at]
			}
		}
	}
	if l.opts.Model == SMR && !example.IsZero() {
		return fmt.Sprintf(" (An epoch is one leader's term, and round %v is place %d of the log as proposed in epoch %d.)",
			example, example.Part(1), example.Part(0))
	}
	if slices.ContainsFunc(events, func(e history.Event) bool { return e.Op == history.Promise || e.Op == history.Elect }) {
		return " (An epoch is one leader's term, ballot or view.)"
	}
	return ""
}
