package workloads

import (
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// Bug is a planted bug in the clients' code, over a protocol that is correct.
type Bug struct {
	node.Bug
	// Workloads are those that have the rule it replaces, the default first.
	Workloads []Name
	plant     func(*rules)
}

// Bugs returns the planted bugs of the workloads.
func Bugs() []Bug {
	return []Bug{
		{
			node.Bug{Name: "metadata-first", Help: "the lock-free store publishes its index before the value"},
			[]Name{KVLockFree}, func(x *rules) { x.publish = publishIndexFirst },
		},
		{
			node.Bug{Name: "no-recovery", Help: "a new transaction manager skips recovery"},
			[]Name{TwoPhaseCommit}, func(x *rules) { x.recover = func(term, leftovers) {} },
		},
		{
			node.Bug{
				Name: "retry-withdraw", Help: "exactly-once is claimed, but the retries of a withdrawal get new ids",
				Settings: settings.Values{CallsOption: string(ExactlyOnce)},
			},
			[]Name{Bank}, func(x *rules) { x.insist = retryUnderNewIDs },
		},
		{
			node.Bug{Name: "unfenced-lock", Help: "a stalled holder of the timeout lock goes on writing", Settings: settings.Values{"lock": timeoutLock}},
			[]Name{Lock, KVLock}, func(x *rules) { x.guardedWrite, x.show = smr.Write, func(string) string { return "0" } },
		},
	}
}

// BugNamed returns the bug of that name, if it is one of the workloads'.
func BugNamed(name string) (Bug, bool) {
	if name != "" {
		bugs := Bugs()
		if i := slices.IndexFunc(bugs, func(b Bug) bool { return b.Name == name }); i >= 0 {
			return bugs[i], true
		}
	}
	return Bug{}, false
}

func publishIndexFirst(s *session, key, value string) {
	index := word(s.number(s.call(dataObject, smr.Append, vector, smr.Nil)))
	s.decides = true
	s.do(metaObject, smr.Write, key, metadataOf(value, index))
	s.do(dataObject, smr.Insert, vector, index, value)
}

// retryUnderNewIDs owns up to each new command among the methods, as every client does,
// so that only the effect on the account can give it away.
func retryUnderNewIDs(w *worker, t *loop.Task, c smr.Command, first node.ID, deadline time.Duration) client.Outcome {
	if w.op.F != withdraw {
		return w.caller.Call(t, c, first, deadline)
	}
	args := strings.Fields(string(c))[2:]
	outcome := client.Once(t, w.caller, c, first, deadline, w.opts.Timeout)
	for outcome.Status == client.Unknown && t.Now() < deadline {
		w.id.Seq++
		c = smr.NewCommand(w.id, smr.Withdraw, args...)
		w.op.Command = string(c)
		retry := history.Op{Type: history.Invoke, Process: w.process, F: withdraw, Value: w.op.Value, Command: string(c)}
		w.recordMethod(&retry, t.Now())
		if outcome = client.Once(t, w.caller, c, w.choose(), deadline, w.opts.Timeout); outcome.Status == client.Rejected {
			outcome.Status = client.Unknown
		}
	}
	return outcome
}
