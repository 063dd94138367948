package workloads

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// TwoPhaseCommit runs transactions over resource managers, each an object of its own.
const TwoPhaseCommit Name = "two-phase-commit"

// transact takes the amount Expect from the manager Key and gives 1 to each other, as the
// transaction Value. A manager votes no if its balance would fall below zero.
const transact history.Func = "transact"

// resource is the key of the one resource manager in each object.
const resource = "0"

func commitKind() Kind {
	reads := readsOption()
	reads.Default, reads.Draws = "20", []string{"5", "20", "50"}
	return Kind{
		Name: TwoPhaseCommit, Model: "transactions", Shape: Whole, Check: checker.Atomicity, Funcs: []history.Func{transact, history.Read},
		Help: "two-phase commit over replicated resource managers, with recovery (ADO Figures 4.11 and A.2)",
		Options: []settings.Option{reads, {
			Name: "managers", Default: "3", Help: "the number of resource managers", Check: settings.IntBetween(2, 5), Draws: []string{"2", "3"},
		}},
		Objects: func(v settings.Values) (names []string) {
			for i := range v.Int("managers") {
				names = append(names, "rm"+strconv.Itoa(i+1))
			}
			return names
		},
		Application: func(v settings.Values) Application {
			return &twoPhase{managers: v.Int("managers"), reads: v.Int("reads")}
		},
	}
}

type twoPhase struct {
	office
	managers, reads int
	// id is the highest that has been handed out.
	id int64
	// seen is how many committed transactions the reads so far have shown.
	seen int64
}

func (w *twoPhase) Draw(r *rand.Rand) Call {
	if r.IntN(100) < w.reads {
		return Call{F: history.Read}
	}
	w.id++
	n := int64(w.managers)
	return Call{F: transact, Key: r.Int64N(n), Expect: r.Int64N(2*n + 1), Value: w.id}
}

// Closing takes nothing from anyone, so that no manager has cause to refuse.
func (w *twoPhase) Closing() []Call {
	return []Call{{F: history.Read}, {F: transact, Value: w.id + 1}, {F: history.Read}}
}

// run tries a closing request until it succeeds. Any one transaction may abort, but a healed
// cluster in which all do is not serving.
func (w *twoPhase) run(s *session, c Call) {
	for w.request(s, c); s.alone && s.op.Type == history.Fail && s.goesOn(); w.request(s, c) {
		s.t.Sleep(s.opts.Timeout)
		c.Value = w.id + 1
	}
}

// request is invoked only when its turn has come, which leaves the check less freedom.
func (w *twoPhase) request(s *session, c Call) {
	w.id = max(w.id, c.Value)
	changes, value := make([]int64, w.managers), history.Value{}
	if c.F == transact {
		values := make([]history.Value, w.managers)
		for i := range changes {
			if changes[i] = 1; int64(i) == c.Key%int64(w.managers) {
				changes[i] = -c.Expect
			}
			values[i] = history.Int(changes[i])
		}
		value = history.List(history.Int(c.Value), history.List(values...))
	}
	tm := w.enter(s)
	if s.begin(c.F, value, c.F != transact); tm == nil {
		s.fail("the transaction manager is busy")
		return
	}
	defer w.leave(s, tm)
	t := term{s, tm, w.managers}
	switch {
	case !tm.ready && !t.start():
		s.fail(replaced)
	case c.F == transact:
		t.handle(c.Value, changes)
	default:
		w.seen = max(w.seen, t.read(w.seen))
	}
}

const replaced = "the transaction manager was replaced"

// term is a transaction manager at work on one request.
type term struct {
	*session
	tm       *coordinator
	managers int
}

// ask calls a method of one resource manager, and returns "" once it cannot go on.
func (t term) ask(manager int, verb smr.Verb, args ...string) smr.Result {
	if t.tm.fenced {
		return ""
	}
	// Only a prepare may be given up: Figure 4.11's MAX_TRY.
	result := t.invoke(manager, verb != smr.Prepare, verb, resource, append([]string{word(t.tm.epoch)}, args...))
	if t.tm.heard, t.tm.fenced = t.t.Now(), result == smr.Fenced; t.tm.fenced {
		return ""
	}
	return result
}

func (t term) tell(manager int, verb smr.Verb, args ...string) bool {
	result := t.ask(manager, verb, args...)
	t.expect(result == smr.Done || t.tm.fenced, result)
	return result == smr.Done
}

// leftovers is what earlier transaction managers left at the resource managers.
type leftovers struct {
	// decided is the latest timestamp with a decision anywhere.
	decided  int64
	decision string
	// undecided holds each manager's undecided timestamp, or 0.
	undecided []int64
}

// start is Figure A.2's init. Where that pulls, this fences: the old manager may only be
// stalled, and could otherwise commit what recovery has just wiped out.
func (t term) start() bool {
	found := leftovers{decision: smr.Abort}
	for manager := range t.managers {
		result := t.ask(manager, smr.Fence)
		words := result.Words()
		if t.expect(len(words) == 3 || t.tm.fenced, result); len(words) != 3 {
			return false
		}
		if decided := t.number(smr.Result(words[0])); decided > found.decided {
			found.decided, found.decision = decided, words[1]
		}
		found.undecided = append(found.undecided, t.number(smr.Result(words[2])))
	}
	t.tm.timestamp = max(found.decided, slices.Max(found.undecided))
	t.rules.recover(t, found)
	t.tm.ready = t.gone == "" && !t.tm.fenced
	return t.tm.ready
}

// recoverLeftovers finishes a transaction that has a decision somewhere, and wipes out
// one that has none.
func recoverLeftovers(t term, found leftovers) {
	for manager, undecided := range found.undecided {
		switch {
		case undecided > found.decided:
			t.tell(manager, smr.RemoveAfter, word(found.decided))
		case undecided > 0:
			t.tell(manager, smr.Decide, word(found.decided), found.decision)
		}
	}
}

// handle is Figure 4.11's handle_request. A transaction is committed once the first
// resource manager has that decision, since recovery then takes it to the others.
func (t term) handle(id int64, changes []int64) {
	t.tm.timestamp++
	timestamp, decision, why := word(t.tm.timestamp), smr.Commit, replaced
	for manager, change := range changes {
		if vote := t.ask(manager, smr.Prepare, timestamp, word(id), word(max(change, 0)), word(max(-change, 0))); vote != smr.Done {
			t.expect(vote == "" || vote == smr.Refusal, vote)
			if decision = smr.Abort; vote != "" {
				why = "aborted: " + t.opts.Objects[manager].Name + " voted no"
			} else if !t.tm.fenced {
				why = "aborted: " + t.opts.Objects[manager].Name + " did not vote"
			}
			break
		}
	}
	committed := t.tell(0, smr.Decide, timestamp, decision) && decision == smr.Commit
	for manager := 1; manager < t.managers; manager++ {
		t.tell(manager, smr.Decide, timestamp, decision)
	}
	if committed {
		t.succeed(t.op.Value)
	} else {
		t.fail(why)
	}
}

// read asks each resource manager for its transactions after the first skip, and returns
// how many of them the history now shows for all.
func (t term) read(skip int64) (shown int64) {
	var (
		reports []history.Value
		counts  []int64
	)
	for manager := range t.managers {
		result := t.ask(manager, smr.Transactions, word(skip))
		words := result.Words()
		end := slices.Index(words, smr.Separator)
		if t.expect(end > 0 || t.tm.fenced, result); end <= 0 {
			t.fail(replaced)
			return 0
		}
		balance := history.Int(t.number(smr.Result(words[0])))
		reports = append(reports, history.List(balance, history.Int(skip), wordValues(words[1:end]), wordValues(words[end+1:])))
		counts = append(counts, skip+int64(end-1))
	}
	if t.succeed(history.List(reports...)); t.gone != "" {
		return 0
	}
	return slices.Min(counts)
}
