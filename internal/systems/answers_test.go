package systems_test

import (
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/checker/progress"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/workloads"
)

// garbler replaces the result of every call of one verb.
type garbler struct {
	client.Caller
	verb   smr.Verb
	result smr.Result
}

func (g garbler) Call(t *loop.Task, c smr.Command, first node.ID, deadline time.Duration) client.Outcome {
	outcome := g.Caller.Call(t, c, first, deadline)
	if outcome.Status == client.Executed && strings.Fields(string(c))[1] == string(g.verb) {
		outcome.Result = g.result
	}
	return outcome
}

func TestAClusterThatAnswersNonsenseOrOnlyAbortsIsInvalid(t *testing.T) {
	const impossible = linearizable.ImpossibleResult
	for _, c := range []struct {
		workload workloads.Name
		verb     smr.Verb
		result   smr.Result
		check    checker.Name
		rule     checker.Rule
	}{
		{workloads.Register, smr.CAS, "maybe", checker.Linearizable, impossible},
		{workloads.Bank, smr.Withdraw, "1000", checker.Linearizable, impossible},
		{workloads.Counter, smr.Balance, "-x", checker.Linearizable, impossible},
		{workloads.KVLockFree, smr.Append, smr.Invalid, checker.Linearizable, impossible},
		{workloads.KVLock, smr.TryAcquire, smr.Invalid, checker.Linearizable, impossible},
		{workloads.Transfer, smr.Withdraw, "1000", checker.Linearizable, impossible},
		{workloads.TwoPhaseCommit, smr.Prepare, "maybe", checker.Linearizable, impossible},
		{workloads.TwoPhaseCommit, smr.Prepare, smr.Refusal, checker.Progress, progress.NoService},
	} {
		system := *lookup(t, "raft")
		sound := system.Client
		system.Client = func(o client.Options) client.Caller { return garbler{sound(o), c.verb, c.result} }
		test := compile(t, harness.Plan{Test: harness.Test{
			Backend: harness.Sim, Workload: c.workload, Nodes: 3, TimeLimit: settings.Duration(2 * time.Second), Nemeses: []nemesis.Name{},
		}}).Test(1)
		summary := run(t, &harness.Runner{System: &system}, test, harness.RunOptions{Out: t.TempDir()})
		if got := summary.Checks[c.check]; got.Verdict != checker.Invalid || got.Rule != c.rule {
			t.Errorf("%s, with %s answered %q: %s gave %+v", c.workload, c.verb, c.result, c.check, got)
		}
	}
}
