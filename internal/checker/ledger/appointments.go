package ledger

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
)

// The rules for a tree whose Config names masters. There the memberships of two
// epochs need not overlap. Instead each leader asks a quorum of the last epoch that
// was activated, and no other can have committed since.
const (
	// NotAppointed says that an epoch was won or activated without the master's word.
	NotAppointed checker.Rule = "not-appointed"
	// AppointedTwice says that an epoch has two leaders, memberships or parents.
	AppointedTwice checker.Rule = "appointed-twice"
	// NotActivated says that an epoch committed, or was built on, before it was active.
	NotActivated checker.Rule = "not-activated"
	// StaleAppointment says that an appointment reaches over an activated epoch.
	StaleAppointment checker.Rule = "stale-appointment"
)

// appointments holds the masters' lines.
type appointments struct {
	// mastered says that some Config names masters.
	mastered bool
	// appointed holds each epoch's first appoint, and unappointed the claims that wait
	// for that.
	appointed   map[ID]Line
	unappointed map[ID][]claim
}

// Appointment returns the first appoint of an epoch, or 0.
func (l *Ledger) Appointment(epoch ID) Line { return l.appointed[epoch] }

func (l *Ledger) hasMasters(t TreeID) bool {
	if !l.mastered {
		return false
	}
	c := l.Config(cmp.Or(l.Tree(t).config, l.Tree(Unnamed).config))
	return c != nil && len(c.Masters) > 0
}

func (l *Ledger) appoint(line Line, r *Record) {
	if first := l.appointed[r.Round]; first != 0 {
		if f := l.Record(first); f.For != r.For || f.Parent != r.Parent || !quorum.Same(l.Config(first), l.Config(line)) {
			l.common.Violate(AppointedTwice, []Line{line, first}, "%s, and %s with another leader, membership or parent. An epoch is appointed once.",
				l.Did(first), l.Did(line))
		}
		return
	}
	if !l.Below(r.Parent, r.Round) {
		l.common.Violate(ParentNotLower, []Line{line}, "%s as the successor of %s, which is not lower.", l.Did(line), l.EpochName(r.Parent))
	}
	if l.appointed == nil {
		l.appointed = map[ID]Line{}
	}
	l.appointed[r.Round] = line
	waiting := l.unappointed[r.Round]
	delete(l.unappointed, r.Round)
	for _, c := range waiting {
		l.checkAppointed(c)
	}
}

// checkAppointed counts votes under their own epoch's membership, and promises under
// that of the epoch which it succeeds. The claim comes with the root's.
func (l *Ledger) checkAppointed(c claim) {
	r := l.Record(c.line)
	epoch, purpose := l.Node(r.Round).Epoch, r.purpose()
	config := l.appointed[epoch]
	if config != 0 && purpose == quorum.Elect {
		if epoch = l.Record(config).Parent; l.Node(epoch).Round.IsRoot() {
			config = c.config
		} else {
			config = l.appointed[epoch]
		}
	}
	switch d := l.details.At(r.detail); {
	case config == 0:
		if l.unappointed == nil {
			l.unappointed = map[ID][]claim{}
		}
		l.unappointed[epoch] = append(l.unappointed[epoch], c)
	case d.quorumOf[purpose] == config || quorum.Serves(l.Config(config), purpose, d.voters):
		d.quorumOf[purpose] = config
	case purpose == quorum.Elect:
		l.common.Violate(NotAQuorum, []Line{c.line, config, l.appointed[l.Node(r.Round).Epoch]},
			"%s with the backing of %s, but it succeeds %s, where a quorum is %s. A new leader must ask the old members, who hold the log.",
			l.Did(c.line), quorum.Set(d.voters), l.EpochName(epoch), quorum.Describe(l.Config(config)))
	default:
		l.reportClaim(claim{c.line, config}, l.common.Violate)
	}
}

// needMaster appends the master's steps that must come before a line.
func (l *Ledger) needMaster(list []need, r *Record) []need {
	n := l.Node(r.Round)
	switch {
	case r.Kind == Appoint && !l.Node(r.Parent).Round.IsRoot():
		return append(list, need{kind: Activate, id: r.Parent})
	case r.Kind == Activate:
		return append(list, need{kind: Appoint, id: n.Epoch, candidate: anyone})
	case r.Kind == Elect && l.hasMasters(n.Tree):
		return append(list, need{kind: Appoint, id: r.Round, candidate: r.Actor})
	case r.Kind == Commit && l.hasMasters(n.Tree):
		return append(list, need{kind: Activate, id: n.Epoch})
	}
	return list
}

// checkSuccession finds the appointments that reach over an activated epoch.
func (l *Ledger) checkSuccession() {
	if l.counts[Activate] == 0 {
		return
	}
	var steps []Line
	for line := Line(1); line <= l.Lines(); line++ {
		if kind := l.Record(line).Kind; kind == Appoint || kind == Activate {
			steps = append(steps, line)
		}
	}
	// An epoch sorts below its rounds, so its appoint comes before its activate.
	slices.SortStableFunc(steps, func(a, b Line) int {
		x, y := l.Record(a), l.Record(b)
		return cmp.Or(cmp.Compare(l.Node(x.Round).Tree, l.Node(y.Round).Tree), l.Compare(x.Round, y.Round), cmp.Compare(x.Kind, y.Kind))
	})
	var active Line
	for _, line := range steps {
		r, last := l.Record(line), l.Node(l.Record(active).Round).Epoch
		switch {
		case r.Kind == Activate:
			active = line
		case active != 0 && l.sameTree(last, r.Round) && l.Below(r.Parent, last):
			l.common.Violate(StaleAppointment, []Line{line, active},
				"%s as the successor of %s, yet %s, which lies between. The new leader will not ask that epoch's members, and can miss what they commit.",
				l.Did(line), l.EpochName(r.Parent), l.Did(active))
		}
	}
}
