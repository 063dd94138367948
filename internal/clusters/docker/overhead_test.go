package docker_test

import (
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// BenchmarkOverhead measures all that containers add to a five-node run once the
// image exists. The work is the engine's, so the measure is wall time.
func BenchmarkOverhead(b *testing.B) {
	const target = 10 * time.Second
	_, err := dockertest.Engine(b).Image(b.Context(), "", nil)
	check(b, err)
	var setUp, tearDown time.Duration
	for b.Loop() {
		began := time.Now()
		r := puppets(b, 5)
		for id := range node.First(5).All() {
			r.expect(id, order{Verb: "append", Text: "ready"}, "<nil>")
		}
		setUp, began = setUp+time.Since(began), time.Now()
		check(b, r.try(r.cluster.Stop))
		check(b, r.close())
		tearDown += time.Since(began)
	}
	b.ReportMetric(setUp.Seconds()/float64(b.N), "set-up-s")
	b.ReportMetric(tearDown.Seconds()/float64(b.N), "tear-down-s")
	if each := (setUp + tearDown) / time.Duration(b.N); each > target {
		b.Errorf("a run adds %v to its time limit, and the target is %v", each, target)
	}
}
