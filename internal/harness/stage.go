package harness

import (
	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/workloads"
)

// Stage is a simulated run as a script sees it. The script takes the place of the
// schedule and of the clients' draws, and when it returns the run heals as any other.
// Where there are several consensus groups, it has the first.
type Stage struct {
	Task    *loop.Task
	Cluster *sim.Cluster
	Nemesis *nemesis.Nemesis
	Clients *workloads.Driver
}

// drive lets faults and clients act until it is time to heal.
func (r *run) drive(t *loop.Task) {
	if cluster, simulated := r.groups[0].cluster.(*sim.Cluster); simulated && r.opts.Direct != nil {
		r.opts.Direct(Stage{t, cluster, r.groups[0].nemesis, r.driver})
		return
	}
	r.driver.Start(r.loop, r.test.TimeLimit.Std())
	t.Sleep(r.test.TimeLimit.Std())
}
