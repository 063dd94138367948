package campaign

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/version"
)

// seedsPerKind is how many seeds a kind names.
const seedsPerKind = 20

// State is state.json: what a campaign has done and has yet to do.
type State struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Spec    Spec   `json:"spec"`
	// Found holds the counts and the failures. Result adds the verdicts.
	Found results.Campaign `json:"found"`
	// Backlog has an entry for each cell.
	Backlog []backlog `json:"backlog"`
	// Owed are the failures that are yet to be stored.
	Owed []debt `json:"owed,omitempty"`
	// LinesSize is how much of runs.jsonl the counts cover.
	LinesSize int64 `json:"lines_size"`
	// Finished is set when the seeds or the budget have run out, or a failure has ended it.
	Finished bool `json:"finished"`
	// Partial is set when a shard is missing, lost or unfinished.
	Partial bool `json:"partial,omitempty"`
}

// failure says how a run failed. Runs of one cell that agree in it are of one kind.
type failure struct {
	Verdict checker.Verdict `json:"verdict"`
	Check   checker.Name    `json:"check,omitempty"`
	Rule    checker.Rule    `json:"rule,omitempty"`
}

// debt is a run to be repeated into a directory.
type debt struct {
	Cell int    `json:"cell"`
	Seed uint64 `json:"seed"`
	failure
	Shrink bool `json:"shrink,omitempty"`
	// Kept marks a run from containers, which has its directory and is only to be shrunk.
	Kept bool `json:"kept,omitempty"`
}

// NewState returns a campaign that has not begun.
func NewState(spec Spec) *State {
	s := &State{Format: results.Format, Version: version.String(), Spec: spec}
	for i := range spec.Cells {
		c := &spec.Cells[i]
		s.Found.Cells = append(s.Found.Cells, results.Cell{
			Name: c.Name, System: c.Plan.System, Backend: string(c.Plan.Backend),
			ExpectInvalid: c.ExpectInvalid, ExpectChecks: c.ExpectChecks, Faults: map[string]int{}, Counters: map[string]int{},
		})
		s.Backlog = append(s.Backlog, backlog{Seeds: slices.DeleteFunc([]span{spec.seeds(c)}, span.empty)})
	}
	return s
}

func tallyOf(v checker.Verdict, seconds float64) results.Tally {
	t := results.Tally{Runs: 1, SimulatedSeconds: seconds}
	switch v {
	case checker.Valid:
		t.Valid = 1
	case checker.Invalid:
		t.Invalid = 1
	default:
		t.Unknown = 1
	}
	return t
}

func addTally(to *results.Tally, t results.Tally) {
	to.Runs, to.SimulatedSeconds = to.Runs+t.Runs, to.SimulatedSeconds+t.SimulatedSeconds
	to.Valid, to.Invalid, to.Unknown = to.Valid+t.Valid, to.Invalid+t.Invalid, to.Unknown+t.Unknown
}

func addCounts(to, counts map[string]int) {
	for name, n := range counts {
		to[name] += n
	}
}

// count adds runs to a cell.
func (s *State) count(cell int, t results.Tally, faults, counters, shapes map[string]int) {
	c := &s.Found.Cells[cell]
	addTally(&c.Tally, t)
	addTally(&s.Found.Tally, t)
	addCounts(c.Faults, faults)
	addCounts(c.Counters, counters)
	if shapes != nil && c.Shapes == nil {
		c.Shapes = map[string]int{}
	}
	addCounts(c.Shapes, shapes)
}

// kind returns the kind of a cell's failure, which is new if its Count is 0.
func (s *State) kind(cell string, f failure) *results.Kind {
	i := slices.IndexFunc(s.Found.Kinds, func(k results.Kind) bool { return k.Cell == cell && failureOfKind(&k) == f })
	if i < 0 {
		i = len(s.Found.Kinds)
		s.Found.Kinds = append(s.Found.Kinds, results.Kind{
			Cell: cell, Verdict: f.Verdict, Check: f.Check, Rule: f.Rule, Seeds: []uint64{}, Dirs: []string{},
		})
	}
	return &s.Found.Kinds[i]
}

func failureOfKind(k *results.Kind) failure { return failure{k.Verdict, k.Check, k.Rule} }

func addSeeds(k *results.Kind, seeds ...uint64) {
	k.Seeds = append(k.Seeds, seeds...)
	slices.Sort(k.Seeds)
	k.Seeds = k.Seeds[:min(len(k.Seeds), seedsPerKind)]
}

// doubt notes why the campaign cannot be valid.
func (s *State) doubt(reason string) {
	const most = 20
	if len(s.Found.Reasons) < most && !slices.Contains(s.Found.Reasons, reason) {
		s.Found.Reasons = append(s.Found.Reasons, reason)
	}
}

// lack notes a shard whose seeds were not all run.
func (s *State) lack(shard Shard, why string) {
	s.Partial = true
	s.doubt(fmt.Sprintf("shard %v %s", shard, why))
}
