package model

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
)

// replay goes through the one order that the reads of transactions leave: each read
// after just the transactions that it counts.
type replay struct {
	*transactions
	Evidence
	// commits holds, by id, the transaction's place in Ops, and placed whether it is in list.
	commits []int32
	placed  []bool
	list    []int32
	held    balances
	// last was called last of all that is replayed so far.
	last search.Op
}

// Judge is exact if no id is used twice, the reads together show the whole list, and
// one of them comes after the last commit.
func (t *transactions) Judge(e Evidence) (*Violation, bool) {
	r := &replay{transactions: t, Evidence: e, commits: filled(t.ids.len(), none), placed: make([]bool, t.ids.len()), last: search.Op{Call: none}}
	var reads []search.Op
	for i, o := range e.Ops {
		if o.Kind == txRead {
			reads = append(reads, o)
		} else if id := t.requests[o.A].id; r.commits[id] == none {
			r.commits[id] = int32(i)
		} else {
			return nil, false
		}
	}
	slices.SortStableFunc(reads, func(a, b search.Op) int { return cmp.Compare(t.readings[a.A][0].end(), t.readings[b.A][0].end()) })
	for _, read := range reads {
		if t.readings[read.A][0].skip > int64(len(r.list)) {
			return nil, false
		}
		if v := r.read(read); v != nil {
			return v, false
		}
	}
	valid := true
	for id, at := range r.commits {
		if at != none && !r.placed[id] && e.Ops[at].Certain() {
			if o := e.Ops[at]; o.Ret < r.last.Call {
				return violation(LostUpdate, []search.Op{r.last, o}, "%s, but later %s, and that transaction does not come before this.", e.Cite(o), e.Cite(r.last)), false
			}
			valid = false
		}
	}
	return nil, valid
}

func (r *replay) read(read search.Op) *Violation {
	reading, alone := r.readings[read.A], []search.Op{read}
	for first := reading[0]; int64(len(r.list)) < first.end(); {
		if v := r.commit(first.ids.at(len(r.list)-int(first.skip)), read); v != nil {
			return v
		}
	}
	for manager, found := range reading {
		switch number := strconv.Itoa(manager + 1); {
		case found.end() != int64(len(r.list)) || found.ids != rowOf(r.list[found.skip:]...):
			return violation(Disagreement, alone, "%s, but the list of manager %s is not the one that another manager, or another read, shows.", r.Cite(read), number)
		case found.balance != r.held.at(manager):
			return violation(PhantomValue, alone, "%s, but those transactions leave manager %s with %s.", r.Cite(read), number, strconv.FormatInt(r.held.at(manager), 10))
		}
	}
	return r.next(read)
}

// commit replays a transaction that the read is the first to list.
func (r *replay) commit(id int32, read search.Op) *Violation {
	name := "transaction " + r.ids.name(id)
	if r.commits[id] == none || r.Ops[r.commits[id]].Call > read.Ret {
		return r.phantom(read, name, "commit", func(o search.Op) bool { return o.Kind == txCommit && r.requests[o.A].id == id })
	}
	o := r.Ops[r.commits[id]]
	held, overdrawn := r.held.after(r.requests[o.A])
	switch {
	case r.placed[id]:
		return violation(Duplicate, []search.Op{read, o}, "%s, among which %s stands twice.", r.Cite(read), name)
	case overdrawn != none:
		return violation(NegativeBalance, []search.Op{read, o}, "%s. Among them is %s, which left manager %s with %s and had to abort.",
			r.Cite(read), name, strconv.Itoa(overdrawn+1), strconv.FormatInt(held[overdrawn], 10))
	}
	r.held, r.list, r.placed[id] = held, append(r.list, id), true
	return r.next(o)
}

// next holds the order against real time. Reads of the same length come in the order of
// their calls, so none of them ends before an earlier one begins.
func (r *replay) next(o search.Op) *Violation {
	if o.Ret < r.last.Call {
		rule := Reordered
		if r.last.Kind == txRead {
			rule = StaleRead
		}
		return violation(rule, []search.Op{r.last, o}, "first %s, and only then %s. The list of transactions has them the other way round.", r.Cite(o), r.Cite(r.last))
	}
	if o.Call > r.last.Call {
		r.last = o
	}
	return nil
}
