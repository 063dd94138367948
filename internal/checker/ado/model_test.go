package ado_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

func judge(s checker.Stream, events []history.Event) checker.Result {
	tracetest.Feed(s, events)
	return s.Result(true)
}

func TestSoundRunsAreValid(t *testing.T) {
	for seed := range uint64(3000) {
		events := tracetest.Model{Seed: seed}.Trace(400)
		if got := judge(fresh(), tracetest.Shuffle(events, seed)); got.Verdict != checker.Valid {
			t.Fatalf("seed %d: got %+v", seed, got)
		}
	}
}

// ADORE's safety theorem is the oracle here: a tree forks only after an illegal
// step, so a fork that is the first finding shows a gap in the rules.
func TestAFlawIsFlaggedBeforeItForksTheTree(t *testing.T) {
	for flaw, rules := range map[tracetest.Flaw][]checker.Rule{
		tracetest.ForgetVote:    {ado.DoublePromise},
		tracetest.StaleVotes:    {ledger.PromiseNotGiven},
		tracetest.VoteByLength:  {ado.StaleLeader},
		tracetest.OldLeader:     {ado.BrokenPromise, ado.StaleLeader},
		tracetest.CommitOldTerm: {ado.CommitOutOfEpoch, ledger.VoteNotGiven, ledger.NotAQuorum},
		tracetest.NoR1:          {ado.R1},
		tracetest.NoR2:          {ado.R2},
		tracetest.NoR3:          {ado.R3},
	} {
		t.Run(string(flaw), func(t *testing.T) {
			seen, forks := map[checker.Rule]int{}, 0
			for seed := range uint64(500) {
				c := ado.New(ado.Options{})
				got := judge(c, tracetest.Shuffle(tracetest.Model{Seed: seed, Flaw: flaw}.Trace(400), seed))
				if got.Verdict != checker.Valid && !slices.Contains(rules, got.Rule) {
					t.Fatalf("seed %d: got %+v, want one of %v", seed, got, rules)
				}
				seen[got.Rule]++
				if slices.ContainsFunc(c.Violations(), func(r checker.Result) bool { return r.Rule == ledger.Fork }) {
					forks++
				}
			}
			t.Logf("%v, %d forks", seen, forks)
			if seen[rules[0]] < 10 || 500-seen[""] <= forks {
				t.Errorf("got %v and %d forks, want %s often, and in runs without a fork", seen, forks, rules[0])
			}
		})
	}
}

func TestKilledNodes(t *testing.T) { tracetest.RunKilled(t, fresh) }

func TestDamagedTracesInAnyOrder(t *testing.T) { tracetest.RunDamaged(t, fresh) }

func TestSharingALedgerChangesNoResult(t *testing.T) {
	invalid := 0
	for seed := range uint64(500) {
		events := tracetest.Shuffle(tracetest.Damage(tracetest.Model{Seed: seed}.Trace(150), seed), seed)
		apart := []checker.Stream{qtree.New(qtree.Options{Model: qtree.SMR}), fresh()}
		shared := besideQTree()
		if seed%2 == 0 {
			slices.Reverse(apart)
			slices.Reverse(shared)
		}
		for i := range events {
			for _, s := range slices.Concat(apart, shared) {
				s.Event(&events[i])
			}
		}
		for i := range apart {
			complete := seed%3 > 0
			if got, want := shared[i].Broken(), apart[i].Broken(); got != want {
				t.Fatalf("seed %d: broken = %v, alone %v", seed, got, want)
			}
			got, want := shared[i].Result(complete), apart[i].Result(complete)
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d:\n  got %+v\nalone %+v", seed, got, want)
			}
			if got.Verdict == checker.Invalid {
				invalid++
			}
		}
	}
	if invalid < 100 {
		t.Errorf("only %d results were invalid", invalid)
	}
}
