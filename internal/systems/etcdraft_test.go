package systems_test

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
)

// A real bug of the library, which etcd-io/raft pull request 105 describes: a leader that
// is the only voter confirms a read before it has committed in its own term. Once the
// library is fixed, this test and its paragraph in docs/instrumenting.md can go.
func TestEtcdRaftAloneServesAStaleReadAfterAPowerLoss(t *testing.T) {
	summary := play(t, parse(t, `
system etcd-raft
nodes 1

until commit n1
wait 10ms
write 0 1 at n1
until commit n1
fault power-loss n1 seed=2
await
start n1
until elect n1
read 0 at n1
await
`)).Summary
	if got := summary.Checks[checker.Linearizable]; got.Rule != "stale-read" || summary.Checks[checker.QTree].Verdict != checker.Valid {
		t.Errorf("want a stale read over a sound log, got %s", explain(summary))
	}
}

func TestEtcdRaftSendsASnapshotToANewMember(t *testing.T) {
	for _, scheme := range []string{"single", "joint"} {
		summary := play(t, parse(t, `
system etcd-raft
nodes 3
set reconfig=`+scheme+`
set snapshot-every=1

until commit *
write 0 1 via n1
await
fault reconfigure grow n1,n2,n3,n4,n5
until apply * value=config
until restore n4
wait 2s
kill n1,n2
wait 2s
write 0 2 at n4
until commit n4,n5
await
`)).Summary
		if summary.Verdict != checker.Valid || summary.Ops.Info+summary.Ops.Fail > 0 {
			t.Errorf("%s: %+v: %s", scheme, summary.Ops, explain(summary))
		}
	}
}
