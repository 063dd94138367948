package campaign

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/phrase"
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

// decided reports whether a cell that expects a failure has had one.
func (s *State) decided(cell int) bool {
	return s.Spec.Cells[cell].ExpectInvalid && s.Found.Cells[cell].Invalid > 0
}

// failed reports whether a cell has an invalid run that it does not expect.
func (s *State) failed(cell int) bool {
	c := &s.Found.Cells[cell]
	if !c.ExpectInvalid {
		return c.Invalid > 0
	}
	return slices.ContainsFunc(s.Found.Kinds, func(k results.Kind) bool {
		return k.Cell == c.Name && k.Verdict == checker.Invalid && !c.Expects(k.Check)
	})
}

// stoppedByFailure reports whether a failure has cut the campaign short.
func (s *State) stoppedByFailure() bool {
	for cell := range s.Found.Cells {
		if s.Spec.FailFast && s.failed(cell) {
			return true
		}
	}
	return false
}

// Result returns what the campaign comes to, if it goes no further.
func (s *State) Result() *results.Campaign {
	c := s.Found
	c.Format, c.Verdict = results.Format, checker.Valid
	c.Cells, c.Reasons = slices.Clone(c.Cells), slices.Clone(c.Reasons)
	c.Kinds, c.Failures = append([]results.Kind{}, c.Kinds...), append([]results.Summary{}, c.Failures...)
	if !s.Finished {
		c.Reasons = append(c.Reasons, "it did not finish: adochaos campaign --resume goes on with it")
	}
	for i := range c.Cells {
		cell := &c.Cells[i]
		var reason string
		if cell.Verdict, reason = s.judge(i); reason != "" && s.Finished && !s.stoppedByFailure() {
			c.Reasons = append(c.Reasons, reason)
		}
		c.Verdict = c.Verdict.Worse(cell.Verdict)
	}
	if len(c.Reasons) > 0 {
		c.Verdict = c.Verdict.Worse(checker.Unknown)
	}
	place := func(k results.Kind) int {
		return slices.IndexFunc(c.Cells, func(cell results.Cell) bool { return cell.Name == k.Cell })
	}
	slices.SortStableFunc(c.Kinds, func(a, b results.Kind) int {
		return cmp.Or(cmp.Compare(place(a), place(b)), cmp.Compare(b.Verdict, a.Verdict), cmp.Compare(b.Count, a.Count), cmp.Compare(a.Rule, b.Rule))
	})
	return &c
}

// judge returns a cell's verdict and, if that is unknown for want of runs, why.
func (s *State) judge(i int) (checker.Verdict, string) {
	cell, spec := &s.Found.Cells[i], &s.Spec.Cells[i]
	switch {
	case s.failed(i):
		return checker.Invalid, ""
	case s.decided(i):
		return checker.Valid, ""
	case cell.Runs == 0 && (s.Spec.Shard.Of == 0 || !s.Spec.seeds(spec).empty()):
		return checker.Unknown, fmt.Sprintf("%s was never run: the budget is too small", phrase.Line(cell.Name))
	case spec.ExpectInvalid && cell.Unknown == 0 && s.Finished && !s.Partial && s.Spec.Shard.Of <= 1 && !s.stoppedByFailure():
		return checker.Invalid, ""
	case spec.ExpectInvalid || cell.Unknown > 0:
		// Another shard may have caught the bug, or a run that has no verdict.
		return checker.Unknown, ""
	default:
		return checker.Valid, ""
	}
}
