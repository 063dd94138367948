// Package campaign runs many tests under one budget. It shares the cores between
// the cells of a matrix, groups the failures by kind, keeps a bounded number of them
// and shrinks the first of each kind.
//
// Tests run in worker processes, so that nothing a protocol does can end the
// campaign, and so that each core has a garbage collector of its own. All that a
// campaign knows is in its State, which is plain data: saving it makes a campaign
// resumable, and adding states up merges shards.
package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
)

// DefaultKeep is how many directories of failures a campaign keeps, unless told.
const DefaultKeep = 100

// Spec is what a campaign is to do.
type Spec struct {
	Cells []Cell `json:"cells"`
	// Seed is the first seed of every cell.
	Seed uint64 `json:"seed"`
	// Budget, if not 0, is the real time after which no run begins.
	Budget   settings.Duration `json:"budget,omitempty"`
	FailFast bool              `json:"fail_fast,omitempty"`
	// Keep bounds the directories of failures. The first of each kind is kept regardless.
	Keep  int   `json:"keep"`
	Shard Shard `json:"shard,omitzero"`
}

// Cell is one combination in a campaign's matrix.
type Cell struct {
	Name string `json:"name"`
	// Plan compiles, and its backend is decided.
	Plan harness.Plan `json:"plan"`
	// Seeds, if not 0, is the number of runs in all shards together.
	Seeds uint64 `json:"seeds,omitempty"`
	// ExpectInvalid makes the cell run until a run is invalid, and fail if none is.
	ExpectInvalid bool `json:"expect_invalid,omitempty"`
	// ExpectChecks, if there are any, are those of which one must be invalid in that run.
	ExpectChecks []checker.Name `json:"expect_checks,omitempty"`
}

// Shard is the part of a campaign whose seeds leave Index when divided by Of. So
// shards never overlap, wherever each starts counting. The zero Shard is the whole.
type Shard struct {
	Index uint64 `json:"index"`
	Of    uint64 `json:"of"`
}

const maxShards = 10_000

// ParseShard reads i/n. Shards may be counted from 0 or from 1: n/n is 0/n.
func ParseShard(text string) (Shard, error) {
	left, right, _ := strings.Cut(text, "/")
	i, errIndex := strconv.ParseUint(left, 10, 64)
	n, errOf := strconv.ParseUint(right, 10, 64)
	if errors.Join(errIndex, errOf) != nil || n == 0 || n > maxShards || i > n {
		return Shard{}, fmt.Errorf("%q is not a shard: use i/n, with i from 1 to n and n up to %d", text, maxShards)
	}
	return Shard{i % n, n}, nil
}

func (s Shard) String() string {
	if s.Index == 0 {
		return fmt.Sprintf("%d/%d", s.Of, s.Of)
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Of)
}

// Add adds a cell, whose name, or else its system's, is followed by what sets it apart.
// A cell that is there already is left out, or its runs would count twice.
func (s *Spec) Add(c Cell) {
	base := strings.Join(append([]string{cmp.Or(c.Name, c.Plan.System)}, traits(&c.Plan)...), " ")
	c.Name = base
	for n := 2; ; n++ {
		i := slices.IndexFunc(s.Cells, func(o Cell) bool { return o.Name == c.Name })
		if i < 0 {
			s.Cells = append(s.Cells, c)
		}
		if i < 0 || reflect.DeepEqual(s.Cells[i], c) {
			return
		}
		c.Name = fmt.Sprintf("%s #%d", base, n)
	}
}

// traits lists what a plan fixes.
func traits(p *harness.Plan) (words []string) {
	trait := func(given bool, name harness.Field, value string) {
		if given {
			words = append(words, string(name)+"="+value)
		}
	}
	if p.Backend != harness.Sim {
		words = append(words, string(p.Backend))
	}
	trait(p.Bug != "", harness.FieldBug, p.Bug)
	trait(p.Workload != "", harness.FieldWorkload, string(p.Workload))
	trait(p.Nodes != 0, harness.FieldNodes, strconv.Itoa(p.Nodes))
	trait(p.Nemeses != nil, harness.FieldNemesis, cmp.Or(spelling.Join(p.Nemeses, ","), "none"))
	for _, name := range slices.Sorted(maps.Keys(p.Settings)) {
		trait(true, harness.Field(name), p.Settings[name])
	}
	trait(p.Strategy == nemesis.Random, harness.FieldStrategy, string(p.Strategy))
	trait(p.Checks != nil, harness.FieldChecks, spelling.Join(p.Checks, ","))
	return words
}
