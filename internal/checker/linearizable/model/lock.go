package model

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// TwoHolders is two owners that hold a lock at once.
const TwoHolders checker.Rule = "two-holders"

// A lock's Action is by the owner whose id is A. The kinds are in the order of lockFuncs.
const (
	lockTry uint8 = iota
	lockPoll
	lockCheckin
	lockWrite
	lockRequest
	lockLeave
	lockTick
)

// declined, as an Action's B, says that the owner was told it does not hold the lock.
const declined = 1

// leaseTicks is how many ticks a holder outlasts without checking in.
const leaseTicks = 2

func lockFuncs() []Func {
	const asks = Takes | Returns
	return []Func{
		{"try-acquire", asks}, {"poll", asks}, {"checkin", asks}, {"guarded-write", asks},
		{"request-ticket", Takes}, {"unlock", Takes}, {"tick", 0},
	}
}

// lock is ADO's three locks in one (Figures 4.9 and A.1). Its state numbers a row: the
// ticks since the holder was heard of, and the line of owners, the holder first.
type lock struct {
	owners values
	rows   texts[row]
	funcs  []Func
}

func newLock(history.Value) Object { return &lock{funcs: lockFuncs()} }

func (l *lock) Start() search.State { return l.rows.state(rowOf(0)) }

func (l *lock) Parse(c Call) (search.Action, search.Traits, error) {
	kind := uint8(slices.IndexFunc(l.funcs, func(f Func) bool { return f.Name == c.F }))
	a := search.Action{Kind: kind}
	if kind == lockTick {
		return a, total, nil
	}
	switch a.A = l.owners.id(c.In); {
	case c.In.IsNil():
		return a, 0, fmt.Errorf("%s takes the name of an owner, not nil", c.F)
	case kind > lockWrite:
		return a, total, nil
	case c.OK && c.Out.IsNil():
		a.B = declined
	case c.OK && !c.Out.Equal(c.In):
		return a, 0, fmt.Errorf("%s returns its owner if that holds the lock, or else nil, not %v", c.F, c.Out)
	}
	if a.B == declined || kind == lockPoll || kind == lockWrite {
		return a, observer, nil
	}
	return a, 0, nil
}

func (l *lock) Step(s search.State, a search.Action) (search.State, bool) {
	if s == search.Any {
		return s, true
	}
	r := l.rows.list[s]
	idle, line, place := r.at(0), r.slice(1, r.len()), none
	for i := range line.len() {
		if line.at(i) == a.A {
			place = i
		}
	}
	switch {
	case a.B == declined:
		return s, place != 0 && (a.Kind != lockTry || line != "")
	case a.Kind == lockRequest && place == none, a.Kind == lockTry && line == "":
		line += rowOf(a.A)
	case a.Kind == lockLeave && place > 0:
		line = line.slice(0, place) + line.slice(place+1, line.len())
	case a.Kind == lockLeave && place == 0, a.Kind == lockTick && idle == leaseTicks:
		idle, line = 0, line.slice(1, line.len())
	case a.Kind == lockTick && line != "":
		idle++
	case a.Kind == lockCheckin && place == 0:
		idle = 0
	default:
		return s, place == 0 || a.Kind > lockWrite
	}
	return l.rows.state(rowOf(idle) + line), true
}

func (l *lock) Describe(a search.Action, sure bool) string {
	if a.Kind == lockTick {
		return tense(sure, "advanced", "advance") + " the lock's clock"
	}
	did := [...]string{"acquired the lock", "found that it held the lock", "renewed the lock", "wrote under the lock", "took a ticket", "released the lock"}
	do := [...]string{"acquire the lock", "see whether it held the lock", "renew the lock", "write under the lock", "take a ticket", "release the lock"}
	text := tense(sure && a.B != declined, did[a.Kind], do[a.Kind]) + " as owner " + l.owners.name(a.A)
	if a.B == declined {
		text += " and was refused"
	}
	return text
}

func (l *lock) DescribeState(s search.State) string {
	r := l.rows.list[s]
	if r.len() == 1 {
		return "free"
	}
	return fmt.Sprintf("held by %s for %d ticks, with %s waiting", l.owners.name(r.at(1)), r.at(0), l.owners.nameAll(r.slice(2, r.len())))
}

// holds reports whether an operation shows its owner to hold the lock.
func holds(o *search.Op) bool { return o.Kind <= lockWrite && o.B != declined && o.Certain() }

// Judge looks for two holders. It takes each operation that shows a holder with the last
// before it that showed another.
func (l *lock) Judge(e Evidence) (*Violation, bool) {
	// Of the operations called so far, these are the last returns of one that could have given
	// each owner a free lock, put it in line or taken it out, and of a tick.
	takes, joins, leaves, ticks := filled(l.owners.len(), none), filled(l.owners.len(), none), filled(l.owners.len(), none), int32(none)
	// latest is called last of the operations that have returned and show a holder.
	latest, before, next := int32(none), make([]int32, len(e.Ops)), 0
	first := filled(l.owners.len(), none)
	for _, i := range byReturn(e.Ops) {
		o := e.Ops[i]
		for ; next < len(e.Ops) && e.Ops[next].Call < o.Ret; next++ {
			switch called := e.Ops[next]; {
			case called.Kind == lockTick:
				ticks = max(ticks, called.Ret)
			case called.Kind == lockLeave:
				leaves[called.A] = max(leaves[called.A], called.Ret)
			case called.Kind == lockRequest:
				joins[called.A] = max(joins[called.A], called.Ret)
			case called.Kind == lockTry && called.B != declined:
				takes[called.A] = max(takes[called.A], called.Ret)
			}
			before[next] = latest
		}
		if !holds(&o) {
			continue
		}
		if before[i] != none && e.Ops[before[i]].A != o.A {
			rival := e.Ops[before[i]]
			if max(leaves[rival.A], ticks) < rival.Call {
				return violation(TwoHolders, []search.Op{o, rival}, "%s, but before that %s, and nothing can have ended that hold in between. The lock had two holders.",
					e.Cite(o), e.Cite(rival)), false
			}
			// A ticket taken at any time since the first hold may have waited behind the rival.
			if own := first[o.A]; own != none && e.Ops[own].Ret < rival.Call && takes[o.A] < rival.Call && joins[o.A] < e.Ops[own].Call {
				return violation(TwoHolders, []search.Op{o, rival, e.Ops[own]},
					"%s, but the lock had passed to another owner. First %s, then %s, and the first owner did not acquire it again. The lock had two holders.",
					e.Cite(o), e.Cite(e.Ops[own]), e.Cite(rival)), false
			}
		}
		if latest = max(latest, i); first[o.A] == none {
			first[o.A] = i
		}
	}
	return nil, false
}
