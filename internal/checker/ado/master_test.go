package ado_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
)

// In epoch 1 of vertical, a commits alone, so a successor has to ask both a and b.
const (
	vertical = `m config 0 members=a,b,c masters=m
		m appoint 1 for=a parent=0 members=a,b scheme=flexible promises=2 quorum=1 masters=m
		a,c promise 1 for=a | a elect 1 parent=0 voters=a,c | a add 1.1 value=noop parent=0 | a vote 1.1
		`
	active = vertical + "m activate 1.1 voters=a | a commit 1.1 voters=a\n"
	moved  = active + "m appoint 2 for=d parent=1 members=d,e,f masters=m\n"
	filled = moved + "a,b promise 2 for=d | d elect 2 parent=1.1 voters=a,b | d add 2.2 value=noop parent=1.1 | d,e vote 2.2\n"
)

func TestAMasterSetsTheMembershipOfEachEpoch(t *testing.T) {
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "no member in common", Script: filled + "m,n activate 2.2 voters=d,e | d commit 2.2 voters=d,e"},
		{Name: "an appointment repeated", Script: moved + "n appoint 2 for=d parent=1 members=f,e,d masters=m"},
		{
			Name: "an epoch that was never activated is not asked",
			Script: filled + `m appoint 3 for=a parent=1 members=a,c masters=m
				a,b promise 3 for=a | a elect 3 parent=1.1 voters=a,b | a add 3.2 value=noop parent=1.1`,
		},
		{
			Name: "but its log may be taken",
			Script: filled + `m appoint 3 for=d parent=1 members=d masters=m
				a,b,d promise 3 for=d | d elect 3 parent=2.2 voters=a,b,d`,
		},
		{
			Name: "a leader asks its own members", Rule: ledger.NotAQuorum, Certain: true, Says: "succeeds epoch 1, where a quorum is any 1 of {a, b} (2 to elect)",
			Script: moved + "d,e,f promise 2 for=d | d elect 2 parent=0 voters=d,e,f",
		},
		{
			// The sizes of "The Atomic Distributed Object Model", section 4.5.3, as printed.
			Name: "a leader goes by its own sizes", Rule: ledger.NotAQuorum, Certain: true, Says: "2 to elect",
			Script: active + `m appoint 2 for=b parent=1 members=a,b scheme=flexible promises=1 quorum=2 masters=m
				b promise 2 for=b | b elect 2 parent=0 voters=b | b add 2.1 value=noop parent=0`,
		},
		{
			Name: "the first leader goes by the root", Rule: ledger.NotAQuorum, Certain: true, Says: "a majority of {a, b, c}",
			Script: `m config 0 members=a,b,c masters=m | m appoint 1 for=a parent=0 members=a masters=m
				a promise 1 for=a | a elect 1 parent=0 voters=a`,
		},
		{
			Name: "a commit by the old members", Rule: ledger.NotAQuorum, Certain: true, Says: "a majority of {d, e, f}",
			Script: filled + "m activate 2.2 voters=d,e | a,b vote 2.2 | d commit 2.2 voters=a,b",
		},
		{Name: "activated by too few", Rule: ledger.NotAQuorum, Certain: true, Says: "m activated epoch 2", Script: filled + "m activate 2.2 voters=d"},
		{Name: "activated without the votes", Rule: ledger.VoteNotGiven, Says: "f's vote", Script: filled + "m activate 2.2 voters=d,f"},
		{Name: "a commit with no activation", Rule: ledger.NotActivated, Says: "activation of epoch 2", Script: filled + "d commit 2.2 voters=d,e"},
		{
			Name: "a commit before the activation", Rule: ledger.NotActivated, Says: "No order",
			Script: filled + "d commit 2.2 voters=d,e | d activate 2.2 voters=d,e",
		},
		{
			Name: "a successor to an epoch that was not active", Rule: ledger.NotActivated, Says: "activation of epoch 1",
			Script: vertical + "m appoint 2 for=d parent=1 members=d masters=m",
		},
		{
			Name: "an activation after the next appointment", Rule: ledger.StaleAppointment, Says: "m activated epoch 2, which lies between",
			Script: filled + "m appoint 3 for=a parent=1 members=a masters=m | m activate 2.2 voters=d,e",
		},
		{
			Name: "a leader without the master", Rule: ledger.NotAppointed, Says: "appointment of b for epoch 2",
			Script: active + "a,b promise 2 for=b | b elect 2 parent=1.1 voters=a,b",
		},
		{
			Name: "a leader in another's place", Rule: ledger.NotAppointed, Says: "appointment of b for epoch 2",
			Script: moved + "a,b promise 2 for=b | b elect 2 parent=1.1 voters=a,b",
		},
		{
			Name: "a promise for the log counted for the master", Rule: ledger.PromiseNotGiven, Says: `c's promise to a for epoch 1 of tree "master"`,
			Script: active + "a config 0 tree=master members=a,b,c | a promise 1 tree=master for=a | a elect 1 tree=master parent=0 voters=a,c",
		},
		{
			Name: "two memberships for one epoch", Rule: ledger.AppointedTwice, Certain: true, Says: "appointed once",
			Script: moved + "n appoint 2 for=d parent=1 members=d masters=m",
		},
		{
			Name: "a successor to a later epoch", Rule: ledger.ParentNotLower, Certain: true, Says: "not lower",
			Script: active + "m appoint 3 for=d parent=4 members=d masters=m",
		},
		{
			Name: "quorums of one epoch that need not meet", Rule: ado.R1, Certain: true, Says: "need not meet",
			Script: active + "m appoint 2 for=a parent=1 members=a,b scheme=flexible promises=1 quorum=1 masters=m",
		},
	})
}

func TestTheTailOfAChainCommits(t *testing.T) {
	const chain = `m config 0 members=a,b,c scheme=chain masters=m | m appoint 1 for=a parent=0 members=a,c,b scheme=chain masters=m
		a promise 1 for=a | a elect 1 parent=0 voters=a | a add 1.1 value=noop parent=0 | a,b,c vote 1.1 | m activate 1.1 voters=a,b,c
		`
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "without the head", Script: chain + "b commit 1.1 voters=a,b,c"},
		{Name: "and others repeat it", Script: chain + "b,c commit 1.1 voters=a,b,c"},
		{Name: "no other member does", Rule: ado.CommitOutOfEpoch, Says: "c committed", Script: chain + "c commit 1.1 voters=a,b,c"},
		{
			Name: "nor a tail that has moved on", Rule: ado.CommitOutOfEpoch, Says: "b committed",
			Script: chain + "b promise 2 for=c | b commit 1.1 voters=a,b,c",
		},
		{Name: "nor with a member left out", Rule: ledger.NotAQuorum, Certain: true, Says: "all of {a, c, b}", Script: chain + "b commit 1.1 voters=a,b"},
		{
			Name: "a stranger cannot found the next chain", Rule: ledger.NotAQuorum, Certain: true, Says: "any one to elect",
			Script: chain + "m appoint 2 for=d parent=1 members=d scheme=chain masters=m | d promise 2 for=d | d elect 2 parent=0 voters=d",
		},
		{
			Name: "the order is part of the membership", Rule: ledger.AppointedTwice, Certain: true,
			Script: chain + "n appoint 1 for=a parent=0 members=a,b,c scheme=chain masters=m",
		},
	})
}

func TestAppointmentsWithoutMastersAreWarnedOf(t *testing.T) {
	const script = `m appoint 1 for=b parent=0 members=a,b | a,b promise 1 for=a | a elect 1 parent=0 voters=a,b
		a add 1.1 value=noop parent=0 | a,b vote 1.1 | a commit 1.1 voters=a,b`
	if got := fed(t, "m config 0 members=a,b | "+script).Result(true); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "lists masters") {
		t.Errorf("got %v with the warnings %q", got.Verdict, got.Warnings)
	}
	if got := fed(t, active).Result(true); len(got.Warnings) != 0 {
		t.Errorf("with masters, got the warnings %q", got.Warnings)
	}
}

func TestCachesCarryTheAppointedMembership(t *testing.T) {
	caches := fed(t, filled).Trees()[0].Caches
	if got := caches[len(caches)-1].Config.Voters; !slices.Equal(got, tracetest.Nodes("d,e,f")) {
		t.Errorf("the last cache has the voters %v, want d, e and f", got)
	}
}

func TestAnAppointmentMustBeWhole(t *testing.T) {
	for _, line := range []string{"m appoint 2 parent=1 members=d", "m appoint 2 for=d members=d", "m appoint 2 for=d parent=1"} {
		if got := fed(t, active+line).Result(true); got.Rule != checker.BadEvent {
			t.Errorf("%s: got %v %q, want %s", line, got.Verdict, got.Rule, checker.BadEvent)
		}
	}
}
