package ledger

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// The rules that tie claimed quorums to memberships, votes and promises.
const (
	NotAQuorum      checker.Rule = "not-a-quorum"
	VoteNotGiven    checker.Rule = "vote-not-given"
	PromiseNotGiven checker.Rule = "promise-not-given"
	TimeoutNotGiven checker.Rule = "timeout-not-given"
)

// claim has the Voters of an add, commit, elect, expire or activate counted.
func (l *Ledger) claim(line Line, r *Record) {
	if r.detail == 0 {
		return
	}
	root := l.TreeOf(r.Round).Root
	if r.Kind == Add && l.Config(line) != nil {
		// A repeat would break the rising order that quorumOfLaterConfig relies on.
		own := l.reconfigs.At(r.Actor, root)
		if len(*own) == 0 || l.Below(l.Record((*own)[len(*own)-1]).Round, r.Round) {
			*own = append(*own, line)
		}
	}
	if l.Voters(line) == nil {
		return
	}
	l.claims[r.Kind]++
	if era := l.actors[r.Actor].era; era != 0 && r.Kind == Elect && l.Node(root).Tree == Unnamed {
		// An election for all slots is for those after the actor's last stop.
		l.checkQuorum(line, era)
		return
	}
	under := r.Round
	switch r.Kind {
	case Add, Elect:
		under = cmp.Or(r.Parent, root)
	case Expire:
		// Its parent may be a liar's invention.
		under = root
	}
	l.WithConfig(under, l.judgeQuorum, line)
}

// claim is a line with Voters, and the line of the Config that counts them.
type claim struct{ line, config Line }

func (r *Record) purpose() quorum.Purpose {
	switch {
	case r.Kind != Commit && r.Kind != Activate:
		return quorum.Elect
	case r.Fast:
		return quorum.FastCommit
	}
	return quorum.Commit
}

func (l *Ledger) checkQuorum(line, config Line) {
	r := l.Record(line)
	d := l.details.At(r.detail)
	switch purpose := r.purpose(); {
	case l.mastered && len(l.Config(config).Masters) > 0:
		l.checkAppointed(claim{line, config})
	case r.Kind == Add && l.Config(config).Method == history.LeaderAlone:
		if leader := quorum.LeaderAt(l.Config(config), l.Node(r.Round).Round); !slices.Contains(d.voters, leader) {
			l.common.Violate(NotAQuorum, []Line{line, config}, "%s with the backing of %s, but that takes its leader %s.",
				l.Did(line), quorum.Set(d.voters), leader)
		}
	case d.quorumOf[purpose] == config:
	case quorum.Serves(l.Config(config), purpose, d.voters):
		d.quorumOf[purpose] = config
	case r.Kind != Commit || l.Node(r.Round).Epoch == r.Round:
		l.reportClaim(claim{line, config}, l.common.Violate)
	case l.quorumOfLaterConfig(line):
		if l.underLater == nil {
			l.underLater = map[ID][]Line{}
		}
		l.underLater[r.Round] = append(l.underLater[r.Round], line)
	case r.byLeader:
		l.reportClaim(claim{line, config}, l.common.Violate)
	default:
		l.hearsay = append(l.hearsay, claim{line, config})
	}
}

// checkHearsay judges the commits that could only be repeats of a leader's.
func (l *Ledger) checkHearsay() {
	for _, c := range l.hearsay {
		if !slices.ContainsFunc(l.underLater[l.Record(c.line).Round], func(original Line) bool {
			return quorum.SameSet(l.Voters(original), l.Voters(c.line))
		}) {
			l.reportClaim(c, l.common.Lack)
		}
	}
}

func (l *Ledger) reportClaim(c claim, note Note) {
	note(NotAQuorum, []Line{c.line, c.config}, "%s with the backing of %s, but a quorum there is %s.",
		l.Did(c.line), quorum.Set(l.Voters(c.line)), quorum.Describe(l.Config(c.config)))
}

// quorumOfLaterConfig reports whether a commit's Voters are a quorum of a
// membership that its actor had already proposed, higher in the same epoch: a
// leader counts under its latest one. Such a proposal descends from the
// committed round, or else it is a Fork.
func (l *Ledger) quorumOfLaterConfig(commit Line) bool {
	r := l.Record(commit)
	own := l.reconfigs.Find(r.Actor, l.TreeOf(r.Round).Root)
	if own == nil {
		return false
	}
	before, _ := slices.BinarySearch(*own, commit)
	for _, add := range slices.Backward((*own)[:before]) {
		later := l.Record(add).Round
		if !l.Below(r.Round, later) {
			break
		}
		if l.Node(later).Epoch == l.Node(r.Round).Epoch && quorum.Is(l.Config(add), l.Voters(commit)) {
			return true
		}
	}
	return false
}
