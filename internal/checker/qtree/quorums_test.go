package qtree_test

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
)

func singleDecree() checker.Stream { return qtree.New(qtree.Options{Model: qtree.SingleDecree}) }

func TestEachPurposeHasItsOwnQuorum(t *testing.T) {
	const start = "a config 0 members=a,b,c,d,e scheme=flexible promises=4 quorum=2 fast-quorum=5\n"
	tracetest.Run(t, singleDecree, []tracetest.Case{
		{Name: "all three met", Script: start + `a elect 1 voters=a,b,c,d | a add 1 tree=1 value=x | a commit 1 tree=1 voters=a,b
			a add 1 tree=2 value=y | a commit 1 tree=2 fast voters=a,b,c,d,e`},
		{
			Name: "a commit's quorum does not elect", Rule: ledger.NotAQuorum, Certain: true, Says: "4 to elect",
			Script: start + "a add 1 tree=1 value=x | a commit 1 tree=1 voters=a,b,c | a elect 2 voters=a,b,c",
		},
		{
			Name: "nor does it commit a fast round", Rule: ledger.NotAQuorum, Certain: true, Says: "5 in a fast round",
			Script: start + "a add 1 tree=1 value=x | a commit 1 tree=1 voters=a,b | a add 1 tree=2 value=y | a commit 1 tree=2 fast voters=a,b",
		},
	})
}

func TestAStopChangesTheMembershipOfLaterSlots(t *testing.T) {
	const stopped = `a,d config 0 members=a,b,c
		a add 1 tree=1 value=config members=d,e,f | a commit 1 tree=1 voters=a,b
		`
	tracetest.Run(t, singleDecree, []tracetest.Case{
		{Name: "applied", Script: stopped + "d apply 1 tree=1 value=config members=d,e,f | d add 4 tree=2 value=x | d commit 4 tree=2 voters=d,e"},
		{Name: "restored", Script: stopped + "d restore 1 tree=1 members=d,e,f | d add 4 tree=7 value=x | d commit 4 tree=7 voters=d,e"},
		{
			Name: "old voters", Rule: ledger.NotAQuorum, Certain: true, Says: "{d, e, f}",
			Script: stopped + "a apply 1 tree=1 value=config members=d,e,f | a add 1 tree=2 value=x | a commit 1 tree=2 voters=a,b",
		},
		{
			Name: "the old members go on", Rule: ledger.ConfigsDiffer, Says: "In slot 3",
			Script: stopped + "a add 1 tree=3 value=x | a commit 1 tree=3 voters=a,b",
		},
		{Name: "a successor that names no membership", Script: stopped + "e add 4 tree=2 value=x | e commit 4 tree=2 voters=d,e"},
		{
			Name: "an old member that names none", Rule: ledger.NotAQuorum, Says: "{d, e, f}",
			Script: stopped + "b add 1 tree=2 value=x | b commit 1 tree=2 voters=a,b",
		},
		{Name: "an election for all slots", Script: stopped + "d apply 1 tree=1 value=config members=d,e,f | d elect 4 voters=d,e"},
		{
			Name: "one by the old voters", Rule: ledger.NotAQuorum, Certain: true, Says: "{d, e, f}",
			Script: stopped + "a apply 1 tree=1 value=config members=d,e,f | a elect 4 voters=a,b",
		},
		{
			Name:   "one after a restart that lost the stop",
			Script: stopped + "a apply 1 tree=1 value=config members=d,e,f | a restore 0 | a elect 4 voters=a,b",
		},
		{
			Name: "a move to other members", Rule: ledger.ConfigsDiffer, Says: "In slot 2",
			Script: stopped + "d apply 1 tree=1 value=config members=d",
		},
	})
}
