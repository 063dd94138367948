package replica

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// position names an entry. Two logs that share one are the same up to it.
type position struct {
	ballot synod.Ballot
	index  Index
}

func (p position) round() history.Round { return history.NewRound(uint64(p.ballot), uint64(p.index)) }

func (p position) before(q position) bool {
	return p.ballot < q.ballot || p.ballot == q.ballot && p.index < q.index
}

type entry struct {
	ballot  synod.Ballot
	command smr.Command
}

func (e entry) value() string { return cmp.Or(string(e.command), history.NoopValue) }

// log is a snapshot of the committed entries up to base, and the entries after it.
type log struct {
	base    position
	state   smr.Snapshot
	entries []entry
}

// suffix is the end of a log, as it is sent and stored.
type suffix struct {
	prev position
	// whole says that state, the snapshot at prev, is included.
	whole   bool
	state   smr.Snapshot
	entries []entry
}

func (s *suffix) last() position {
	if n := len(s.entries); n > 0 {
		return position{s.entries[n-1].ballot, s.prev.index + Index(n)}
	}
	return s.prev
}

func (l *log) at(i Index) entry { return l.entries[i-l.base.index-1] }

func (l *log) position(i Index) position {
	if i == l.base.index {
		return l.base
	}
	return position{l.at(i).ballot, i}
}

func (l *log) last() position { return l.position(l.base.index + Index(len(l.entries))) }

func (l *log) has(p position) bool {
	return p.index >= l.base.index && p.index <= l.last().index && l.position(p.index) == p
}

// suffix returns what follows prev, up to end, with the snapshot if prev lies in that.
func (l *log) suffix(prev, end Index) suffix {
	if prev < l.base.index {
		return l.whole(max(end, l.base.index))
	}
	return suffix{prev: l.position(prev), entries: l.entries[prev-l.base.index : end-l.base.index]}
}

func (l *log) whole(end Index) suffix {
	return suffix{l.base, true, l.state, l.entries[:end-l.base.index]}
}

// splice makes s the end of the log, which must have s.prev unless s is whole.
func (l *log) splice(s *suffix) {
	if s.whole {
		*l = log{base: s.prev, state: s.state}
	} else if keep := int(s.prev.index - l.base.index); keep < len(l.entries) {
		// Messages on their way share the entries, so none may be overwritten.
		l.entries = slices.Clip(l.entries[:keep])
	}
	l.entries = append(l.entries, s.entries...)
}

// absorb makes the log at least as recent as the one that s ends, and reports
// whether s reached back far enough for that. The more recent of two logs holds all
// that is committed in the other.
func (r *replica) absorb(s *suffix) bool {
	if !r.log.last().before(s.last()) {
		return true
	}
	switch known := r.commit - s.prev.index; {
	case s.prev.index <= r.commit && known <= Index(len(s.entries)):
		s = &suffix{prev: r.log.position(r.commit), entries: s.entries[known:]}
	case r.log.has(s.prev):
		s = &suffix{prev: s.prev, entries: s.entries}
	case !s.whole:
		return false
	}
	if r.log.splice(s); s.whole {
		r.env.Log(fmt.Sprintf("installing a snapshot at %v", s.prev.round()))
		r.restoreMachine()
		r.rewrite()
	} else {
		r.save(record{kind: suffixRecord, suffix: *s})
	}
	return true
}
