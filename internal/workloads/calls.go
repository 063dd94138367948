package workloads

import (
	"cmp"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// Semantics says what a client does about an attempt that got no answer (ADO §4.3.1).
// The history says what each promises, so one check judges all three.
type Semantics string

const (
	// ExactlyOnce repeats it under the same id. All attempts are one operation.
	ExactlyOnce Semantics = "exactly-once"
	// AtMostOnce gives up, and the operation may or may not take effect.
	AtMostOnce Semantics = "at-most-once"
	// AtLeastOnce repeats it under a new id. Each attempt is an operation of its own, of
	// which the last takes effect and the others may.
	AtLeastOnce Semantics = "at-least-once"
)

// CallsOption is the option that names the Semantics.
const CallsOption = "calls"

func callsOption(draws ...string) settings.Option {
	return settings.Option{
		Name: CallsOption, Default: string(ExactlyOnce), Draws: draws,
		Help:  "what a client does when no answer comes: exactly-once retries under the same id, at-least-once under a new one, at-most-once not at all",
		Check: settings.OneOf(string(ExactlyOnce), string(AtMostOnce), string(AtLeastOnce)),
	}
}

// wording puts the calls of one operation each into words.
type wording interface {
	Invoke(c Call, id smr.CommandID, op *history.Op) smr.Command
	Complete(c Call, result smr.Result, op *history.Op)
}

// operate makes a call by the run's semantics. The result is empty unless answered.
func (w *worker) operate(t *loop.Task, words wording, c Call, first node.ID, deadline time.Duration) (result smr.Result, answered bool) {
	for {
		result, answered = w.attempt(t, words, c, first, deadline)
		if answered || w.opts.Calls != AtLeastOnce || w.op.Error != timedOut {
			return result, answered
		}
		if w.relent(t); t.Now() >= deadline || w.stopped {
			return "", false
		}
		first = w.choose()
	}
}

const timedOut = "timeout"

// attempt makes one operation of the history.
func (w *worker) attempt(t *loop.Task, words wording, c Call, first node.ID, deadline time.Duration) (smr.Result, bool) {
	w.id.Seq++
	w.op = history.Op{Type: history.Invoke, Process: w.process, F: c.F, Node: first.Name()}
	command := words.Invoke(c, w.id, &w.op)
	w.op.Command, w.step = string(command), command
	w.record(t.Now())
	var outcome client.Outcome
	if w.opts.Calls == ExactlyOnce {
		outcome = w.rules.insist(w, t, command, first, deadline)
	} else {
		outcome = client.Once(t, w.caller, command, first, deadline, w.wait())
	}
	w.op.Node, w.served, w.broken = outcome.Node.Name(), 0, outcome.Status == client.Broken
	switch {
	case len(w.ambushes) > 0 && w.opts.Application == nil && !w.survives(t):
		w.op.Type, w.op.Error = history.Info, died
	case outcome.Status == client.Executed:
		w.op.Type, w.served = history.OK, outcome.Node
		words.Complete(c, outcome.Result, &w.op)
	case outcome.Status == client.Rejected:
		w.op.Type, w.op.Error = history.Fail, cmp.Or(outcome.Reason, "unavailable")
	case w.op.ReadOnly && !w.broken:
		w.op.Type, w.op.Error = history.Fail, cmp.Or(outcome.Reason, timedOut)
	default:
		w.op.Type, w.op.Error = history.Info, cmp.Or(outcome.Reason, timedOut)
	}
	if w.complete(t.Now()); outcome.Status != client.Executed || w.op.Type == history.Info {
		if w.unanswered++; w.closing() && outcome.Status != client.Rejected {
			w.overdue++
		}
		return "", false
	}
	w.unanswered = 0
	return outcome.Result, true
}

// wait is how long an attempt that is not repeated waits for its answer. Once the cluster has
// healed it doubles each time that it was too short. A long chain of slow disks takes over a
// timeout for every write, and must not be taken for a cluster that does not serve.
func (w *worker) wait() time.Duration {
	const mostDoublings = 4
	return w.opts.Timeout << min(w.overdue, mostDoublings)
}

// relent pauses before a retry under a new id, and twice as long after each attempt in vain.
// Such a retry is one more command to replicate, so at a steady pace they would keep a slow
// cluster too far behind ever to answer in time.
func (w *worker) relent(t *loop.Task) {
	const mostDoublings = 7
	t.Sleep(w.backoff(w.opts.Timeout / 16 << min(w.unanswered, mostDoublings)))
}

// backoff draws a pause from half of the longest up to that.
func (w *worker) backoff(longest time.Duration) time.Duration {
	return longest/2 + time.Duration(w.rand.Int64N(int64(longest/2)+1))
}
