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

// Campaign is campaign.json: what many runs came to.
type Campaign struct {
	Format  int             `json:"format"`
	Verdict checker.Verdict `json:"verdict"`
	// Reasons say why the campaign cannot be valid, whatever its runs say.
	Reasons []string `json:"reasons,omitempty"`
	Dir     string   `json:"dir,omitempty"`
	Tally
	WallSeconds float64 `json:"wall_seconds"`
	CPUSeconds  float64 `json:"cpu_seconds"`
	// Cells has a row for each combination of system and options.
	Cells []Cell `json:"cells"`
	// Kinds groups the runs that were not valid.
	Kinds []Kind `json:"kinds"`
	// Failures holds the runs that were not valid and whose directories were kept.
	Failures []Summary `json:"failures"`
}

// Tally counts runs.
type Tally struct {
	Runs             int     `json:"runs"`
	Valid            int     `json:"valid"`
	Invalid          int     `json:"invalid"`
	Unknown          int     `json:"unknown"`
	SimulatedSeconds float64 `json:"simulated_seconds"`
}

// Cell is one combination in a campaign's matrix.
type Cell struct {
	Name    string `json:"name"`
	System  string `json:"system"`
	Backend string `json:"backend"`
	// ExpectInvalid marks a cell that is valid only if some run of it is not:
	// one that must catch a planted bug.
	ExpectInvalid bool `json:"expect_invalid,omitempty"`
	// ExpectChecks, if there are any, are those of which one must catch it.
	ExpectChecks []checker.Name  `json:"expect_checks,omitempty"`
	Verdict      checker.Verdict `json:"verdict"`
	Tally
	Faults   map[string]int `json:"faults"`
	Counters map[string]int `json:"counters"`
	// Shapes counts the runs that reached each shape of a QTree. It is nil if none grew a tree.
	Shapes map[string]int `json:"shapes,omitzero"`
}

// Kind is a group of runs of one cell that failed in the same way.
type Kind struct {
	Cell    string          `json:"cell"`
	Verdict checker.Verdict `json:"verdict"`
	Check   checker.Name    `json:"check,omitempty"`
	Rule    checker.Rule    `json:"rule,omitempty"`
	Count   int             `json:"count"`
	// Explanation is that of the shrunk run if there is one, else of the first.
	Explanation string `json:"explanation"`
	// Seeds are the first few seeds of this kind.
	Seeds []uint64 `json:"seeds"`
	// Dirs are the kept runs, and Shrunk is the first of them made small.
	Dirs   []string `json:"dirs"`
	Shrunk *Summary `json:"shrunk,omitempty"`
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
