package workloads

import (
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// Lock takes a lock, writes under it and releases it.
const Lock Name = "lock"

const (
	// hold is the whole procedure, and each of its steps is an operation of the history.
	hold   history.Func = "lock"
	unlock history.Func = "unlock"
)

func lockKind() Kind {
	return Kind{
		Name: Lock, Model: "lock", Funcs: []history.Func{hold},
		Help:    "acquire a lock, write under it and release it (ADO Figures 4.9 and A.1)",
		Options: []settings.Option{lockOption(), keysOption("5"), lifeOption("20")},
		Application: func(v settings.Values) Application {
			return &lock{locking: newLocking(v, newWindow(v.Int("keys"), v.Int("ops-per-key")))}
		},
	}
}

type lock struct {
	locking
	// owner is the highest that has been handed out.
	owner int64
}

func (w *lock) Draw(r *rand.Rand) Call {
	w.owner++
	return Call{F: hold, Key: w.locks.draw(r), Value: w.owner}
}

func (w *lock) run(s *session, c Call) {
	w.owner = max(w.owner, c.Value)
	step := func(f history.Func, verb smr.Verb) smr.Result {
		if !s.goesOn() {
			return ""
		}
		result, _ := s.operate(s.t, lockMethod(verb), Call{F: f, Key: c.Key, Value: c.Value}, s.first, s.roundEnd())
		s.first = s.choose()
		if s.stepped(verb, result); s.gone != "" {
			return ""
		}
		return result
	}
	ask := func(verb smr.Verb) smr.Result {
		if verb == smr.Release {
			return step(unlock, verb)
		}
		return step(history.Func(verb), verb)
	}
	w.hold(tenure{s, c.Key, c.Value, ask}, func(smr.Result) {
		if w.kind != timeoutLock || granted(ask(smr.Checkin)) {
			step(history.Func(smr.GuardedWrite), s.rules.guardedWrite)
		}
	})
}

// Closing takes each recent lock, and then one that nobody can have blocked.
func (w *lock) Closing() []Call {
	var calls []Call
	for _, key := range w.locks.recent {
		calls = append(calls, Call{F: hold, Key: key, Value: w.owner + 1 + int64(len(calls))})
	}
	return append(calls, Call{F: hold, Key: w.locks.fresh, Value: w.owner + 1 + int64(len(calls))})
}

// lockMethod is the wording of a step, whose Value is the owner.
type lockMethod smr.Verb

func (m lockMethod) Invoke(c Call, id smr.CommandID, op *history.Op) smr.Command {
	verb := smr.Verb(m)
	if verb == smr.Tick {
		op.Value = onKey(c.Key, history.Value{})
		return smr.NewCommand(id, verb, word(c.Key))
	}
	op.Value, op.ReadOnly = onKey(c.Key, history.Int(c.Value)), verb == smr.Poll
	return smr.NewCommand(id, verb, word(c.Key), word(c.Value))
}

func (m lockMethod) Complete(c Call, result smr.Result, op *history.Op) {
	verb := smr.Verb(m)
	certain := verb == smr.RequestTicket || verb == smr.Release || verb == smr.Tick
	switch _, isTicket := parseNumber(result); {
	case refused(result) && !certain:
		op.Value = onKey(c.Key, history.Value{})
	case !isTicket && result != smr.Done:
		unexpected(op, result)
	}
}
