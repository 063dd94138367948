package systems_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/harness/scenario"
	"github.com/adochaos/adochaos/internal/history"
)

// playPBFT plays steps on four nodes, of which n1 leads view 1, and expects a valid run.
func playPBFT(t *testing.T, steps string) *scenario.Outcome {
	t.Helper()
	outcome := play(t, parse(t, "system pbft\n"+steps))
	if outcome.Summary.Verdict != checker.Valid {
		t.Fatal(explain(outcome.Summary))
	}
	return outcome
}

func TestPBFTRejectsOrOutlastsEveryLie(t *testing.T) {
	// The liar n2 is a backup in view 1, leads view 2, and reports to n3 for view 3.
	// It still lies when the run heals. Lies with no reason here are of no use, or legal.
	const steps = `byzantine n2
		set checkpoint-every=4
		seed %d
		write 0 1 via n1
		await
		fault byzantine %s n1,n3,n4 seed=%[1]d
		drop n1 * PrePrepare
		write 0 2 via n1
		await
		write 0 3 via n1
		await
		drop n2 * PrePrepare
		write 0 4 via n1
		await`
	reasons := map[clusters.Lie][]string{
		clusters.FalsePast:      {"bad-certificate"},
		clusters.StaleParent:    {"wrong-selection"},
		clusters.Shift:          {"bad-batch", "not-primary", "impossible-view"},
		clusters.BadCertificate: {"bad-certificate", "bad-report"},
		clusters.Replay:         {"not-primary"},
		clusters.Splice:         {"bad-batch", "bad-signature"},
		clusters.Garbage:        {"bad-signature"},
		clusters.Equivocate:     {"second-proposal"},
	}
	for lie := clusters.Lie(1); lie <= clusters.AllLies; lie <<= 1 {
		t.Run(lie.String(), func(t *testing.T) {
			seen := map[history.EventOp][]string{}
			for seed := range 16 {
				for _, e := range playPBFT(t, fmt.Sprintf(steps, seed+1, lie)).Events {
					if seen[e.Op] = append(seen[e.Op], e.Value); e.Op == history.Reject && e.For != "n2" {
						t.Errorf("an honest node is blamed: %+v", e)
					}
				}
			}
			if !slices.Contains(seen[history.Lie], lie.String()) {
				t.Error("the lie was never told")
			}
			for _, reason := range reasons[lie] {
				if !slices.Contains(seen[history.Reject], reason) {
					t.Errorf("nothing was rejected as %s", reason)
				}
			}
		})
	}
}

func TestPBFTTwinsForkOnlyBeyondTheLimit(t *testing.T) {
	steps := "\nfault twins n3\n"
	for i := range 8 {
		steps += fmt.Sprintf("write 0 %d via n1\n", i+1)
	}
	playPBFT(t, "byzantine n1"+steps+"await")
	s := play(t, parse(t, "system pbft\nset byzantine=2\nbyzantine n1,n2"+steps+"await")).Summary
	if s.Checks[checker.QTree].Rule != "round-reused" {
		t.Errorf("two liars of four give %s", explain(s))
	}
}

func TestPBFTBuildsOnACertificateThatOnlyALiarHeld(t *testing.T) {
	outcome := playPBFT(t, `byzantine n4
		drop * n1,n2,n3 Prepare
		drop n1 * ViewChange
		write 0 1 via n1
		until add n4 round=1
		until elect n2
		pass
		until commit n3`)
	if !slices.ContainsFunc(outcome.Events, func(e history.Event) bool { return e.Op == history.Add && e.Parent == history.NewRound(1) }) {
		t.Error("view 2 did not build on it")
	}
}

func TestPBFTTransfersTheStateToANodeFarBehind(t *testing.T) {
	playPBFT(t, `set checkpoint-every=1
		kill n4
		write 0 1 via n1
		write 0 2 via n1
		write 0 3 via n1
		await
		wait 10ms
		start n4
		until restore n4 tree=3
		kill n2
		write 0 4 via n1
		until vote n4 tree=4 round=1`)
}

func TestPBFTKeepsItsViewThroughALossOfAllPower(t *testing.T) {
	outcome := playPBFT(t, `write 0 1 via n1
		await
		write 0 2 via n1
		until vote n2 tree=2
		power-loss n1,n2,n3,n4
		start *
		until apply n3 tree=2`)
	if counters := outcome.Summary.Counters; counters["timeouts"] > 0 {
		t.Errorf("got %v", counters)
	}
}

func TestPBFTNodeThatIsCutOffNeitherRunsAheadNorDeposes(t *testing.T) {
	outcome := playPBFT(t, `partition n4
		write 0 1 via n1
		wait 10s
		heal
		until apply n4 tree=1
		write 0 2 via n1
		until apply n4 tree=2`)
	if counters := outcome.Summary.Counters; counters["timeouts"] != 1 || counters["elections"] != 1 {
		t.Errorf("got %v", counters)
	}
}
