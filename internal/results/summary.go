package results

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// Format is the version of the files in a run directory.
const Format = 1

// Summary is results.json: what a run came to.
type Summary struct {
	Format  int             `json:"format"`
	Verdict checker.Verdict `json:"verdict"`
	// Reasons say why the run as a whole cannot be valid, whatever the checks say.
	Reasons  []string `json:"reasons,omitempty"`
	System   string   `json:"system"`
	Backend  string   `json:"backend"`
	Workload string   `json:"workload"`
	Bug      string   `json:"bug,omitempty"`
	Seed     uint64   `json:"seed"`
	Nodes    int      `json:"nodes"`
	// Objects names the consensus groups, each of so many Nodes, if there are several.
	Objects []string `json:"objects,omitempty"`
	// Byzantine names the nodes that could lie. The checks ignore what they reported.
	Byzantine []history.Node `json:"byzantine,omitempty"`
	Dir       string         `json:"dir,omitempty"`
	// Replay is the command that runs the test again.
	Replay string   `json:"replay,omitempty"`
	Ops    OpCounts `json:"ops"`
	// Faults counts the faults that were really applied, by nemesis.
	Faults map[string]int `json:"faults"`
	// Counters count what the cluster went through, such as elections.
	Counters map[string]int `json:"counters,omitempty"`
	// Shapes counts the shapes in the run's QTrees. It is nil if it grew none.
	Shapes map[string]int                  `json:"shapes,omitzero"`
	Checks map[checker.Name]checker.Result `json:"checks"`
	// Skipped names the inside checks that the system has, and that the test left out.
	Skipped []checker.Name `json:"skipped,omitempty"`
	// OutsideOnly says that the system reported no trace, so no inside check could run.
	OutsideOnly bool `json:"outside_only,omitempty"`
	// Seconds is the length of the run on its own clock, which may be virtual.
	Seconds float64 `json:"seconds"`
}

// OpCounts counts operations by outcome.
type OpCounts struct {
	OK   int `json:"ok"`
	Fail int `json:"fail"`
	Info int `json:"info"`
}

// Total counts the operations, whatever became of them.
func (c OpCounts) Total() int { return c.OK + c.Fail + c.Info }

// FaultCount counts the faults of all nemeses.
func (s *Summary) FaultCount() int {
	n := 0
	for _, count := range s.Faults {
		n += count
	}
	return n
}
