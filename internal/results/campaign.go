package results

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/spelling"
)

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

// Title says which check and rule the runs of a kind failed.
func (k *Kind) Title() string { return phrase.Rule(k.Check, k.Rule, k.Verdict) }

// Describe counts the runs by verdict.
func (t Tally) Describe() string {
	return fmt.Sprintf("%s: %s valid, %s invalid, %s unknown",
		phrase.Count(t.Runs, "run"), phrase.Number(t.Valid), phrase.Number(t.Invalid), phrase.Number(t.Unknown))
}

// Expected reports whether a kind is the planted bug that its cell must catch.
func (c *Campaign) Expected(k *Kind) bool {
	return k.Verdict == checker.Invalid &&
		slices.ContainsFunc(c.Cells, func(cell Cell) bool { return cell.Name == k.Cell && cell.Expects(k.Check) })
}

// Expects reports whether a violation of the check is what the cell must find.
func (c *Cell) Expects(check checker.Name) bool {
	return c.ExpectInvalid && (len(c.ExpectChecks) == 0 || slices.Contains(c.ExpectChecks, check))
}

// Remark says what became of a cell's planted bug, if it has one to catch.
func (c *Cell) Remark() string {
	switch {
	case !c.ExpectInvalid:
		return ""
	case c.Invalid > 0 && c.Verdict == checker.Invalid:
		return "a run was invalid, but not by " + spelling.Join(c.ExpectChecks, " or ")
	case c.Invalid > 0:
		return "the planted bug was caught"
	default:
		return "the planted bug was not caught"
	}
}

// Replay returns the command that shows a kind again, from its smallest run.
func (c *Campaign) Replay(k *Kind) string {
	if k.Shrunk != nil && k.Shrunk.Replay != "" {
		return k.Shrunk.Replay
	}
	for i := range c.Failures {
		if slices.Contains(k.Dirs, c.Failures[i].Dir) {
			return c.Failures[i].Replay
		}
	}
	return ""
}
