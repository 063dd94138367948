package campaign

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/adochaos/adochaos/internal/phrase"
)

// CheckShards refuses states that are not different shards of one campaign.
func CheckShards(shards []*State) error {
	first := shards[0]
	for i, s := range shards {
		switch twin := slices.IndexFunc(shards, func(o *State) bool { return o.Spec.Shard == s.Spec.Shard }); {
		case s.Spec.Shard.Of == 0:
			return fmt.Errorf("%s is not a shard, and cannot be merged", s.Found.Dir)
		case s.Spec.Shard.Of != first.Spec.Shard.Of || !sameWork(&s.Spec, &first.Spec):
			return fmt.Errorf("%s and %s are shards of different campaigns", first.Found.Dir, s.Found.Dir)
		case twin != i:
			return fmt.Errorf("%s and %s are both shard %v", shards[twin].Found.Dir, s.Found.Dir, s.Spec.Shard)
		}
	}
	return nil
}

// sameWork passes over what differs between machines, and over the first seed
// unless seeds are counted from it.
func sameWork(a, b *Spec) bool {
	return slices.EqualFunc(a.Cells, b.Cells, func(x, y Cell) bool {
		x.Plan.Lacking, y.Plan.Lacking = nil, nil
		return reflect.DeepEqual(x, y) && (x.Seeds == 0 || a.Seed == b.Seed)
	})
}

// Merge adds up shards that CheckShards accepts, in a new directory in parent. Their
// kept runs are copied there, and they themselves stay as they are.
func Merge(parent string, shards []*State) (*State, error) {
	spec := shards[0].Spec
	of := spec.Shard.Of
	spec.Shard = Shard{}
	whole := NewState(spec)
	whole.Version = shards[0].Version
	clear(whole.Backlog)
	if err := whole.Create(parent); err != nil {
		return nil, err
	}
	lines, err := whole.openLines()
	if err != nil {
		return nil, err
	}
	defer lines.Close()
	for _, s := range shards {
		if err := whole.copyFiles(s, lines); err != nil {
			return nil, fmt.Errorf("cannot copy from shard %v: %w", s.Spec.Shard, err)
		}
		whole.absorb(s, func(cell int) int { return cell })
	}
	for i := range of {
		if shard := (Shard{(i + 1) % of, of}); !slices.ContainsFunc(shards, func(s *State) bool { return s.Spec.Shard == shard }) {
			whole.lack(shard, "is missing")
		}
	}
	whole.Finished = true
	return whole, whole.Save()
}

// copyFiles needs no new names, because no two shards have a seed in common.
func (s *State) copyFiles(shard *State, lines *os.File) error {
	for _, run := range shard.Runs() {
		err := os.CopyFS(filepath.Join(s.Found.Dir, runsDir, filepath.Base(run)), os.DirFS(run))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	data, err := os.ReadFile(filepath.Join(shard.Found.Dir, linesFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	shard.moveTo(s.Found.Dir)
	data = data[:min(int64(len(data)), max(shard.LinesSize, 0), maxLinesSize-s.LinesSize)]
	return s.writeLines(lines, data[:bytes.LastIndexByte(data, '\n')+1])
}

// absorb adds what a shard has found. place says which of s's cells each of its own is.
func (s *State) absorb(shard *State, place func(cell int) int) {
	found := &shard.Found
	for i, c := range found.Cells {
		s.count(place(i), c.Tally, c.Faults, c.Counters, c.Shapes)
	}
	for _, theirs := range found.Kinds {
		k := s.kind(theirs.Cell, failureOfKind(&theirs))
		if k.Count == 0 || k.Shrunk == nil && theirs.Shrunk != nil {
			k.Explanation = theirs.Explanation
		}
		k.Count, k.Dirs, k.Shrunk = k.Count+theirs.Count, append(k.Dirs, theirs.Dirs...), cmp.Or(k.Shrunk, theirs.Shrunk)
		addSeeds(k, theirs.Seeds...)
	}
	for _, d := range shard.Owed {
		d.Cell = place(d.Cell)
		first := !slices.ContainsFunc(s.Owed, func(o debt) bool { return o.Cell == d.Cell && o.failure == d.failure })
		if d.Shrink = d.Shrink && first; first || len(s.Owed) < s.Spec.Keep {
			s.Owed = append(s.Owed, d)
		}
	}
	s.Found.Failures = append(s.Found.Failures, found.Failures...)
	s.Found.CPUSeconds, s.Found.WallSeconds = s.Found.CPUSeconds+found.CPUSeconds, max(s.Found.WallSeconds, found.WallSeconds)
	for _, reason := range found.Reasons {
		s.doubt(reason)
	}
	if !shard.Finished {
		s.lack(shard.Spec.Shard, "did not finish")
	}
	if shard.Version != s.Version {
		s.doubt(fmt.Sprintf("shard %v tested version %s, and not %s", shard.Spec.Shard, phrase.Line(shard.Version), phrase.Line(s.Version)))
	}
}
