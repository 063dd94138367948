package campaign

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/report"
)

// The names in a campaign's directory, besides those of package results.
const (
	stateFile = "state.json"
	linesFile = "runs.jsonl"
	runsDir   = "runs"
)

// Create gives the campaign a new directory in parent.
func (s *State) Create(parent string) (err error) {
	name := harness.Stamp() + "-campaign"
	if shard := s.Spec.Shard; shard.Of > 0 {
		name += "-" + slug("shard "+shard.String())
	}
	if s.Found.Dir, err = results.MakeDir(parent, name); err != nil {
		return err
	}
	return s.Save()
}

// Save writes the state, and the results as they stand.
func (s *State) Save() error {
	data, err := json.Marshal(s)
	if err != nil {
		return err
	}
	dir, result := s.Found.Dir, s.Result()
	if err := results.WriteFile(dir, stateFile, data); err != nil {
		return err
	}
	if err := results.WriteCampaign(dir, result); err != nil {
		return err
	}
	return report.WriteCampaign(dir, result)
}

// Load reads a campaign's directory, which may have been moved.
func Load(dir string) (*State, error) {
	path := filepath.Join(dir, stateFile)
	data, err := results.ReadVersioned(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not a campaign's directory: it has no %s", dir, stateFile)
	}
	if err != nil {
		return nil, err
	}
	s, err := decodeState(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.moveTo(filepath.Clean(dir))
	return s, nil
}

func decodeState(data []byte) (*State, error) {
	s := &State{}
	if err := json.Unmarshal(data, s); err != nil {
		return nil, err
	}
	cells := len(s.Spec.Cells)
	switch {
	case s.Format > results.Format:
		return nil, fmt.Errorf("it has format %d, and this version of adochaos reads up to %d", s.Format, results.Format)
	case cells == 0 || len(s.Backlog) != cells || len(s.Found.Cells) != cells:
		return nil, errors.New("its lists of cells do not agree")
	}
	for _, c := range s.Found.Cells {
		if c.Faults == nil || c.Counters == nil {
			return nil, fmt.Errorf("the cell %q lacks its counts", c.Name)
		}
	}
	for i, b := range s.Backlog {
		if slices.ContainsFunc(b.Seeds, func(s span) bool { return s.Step == 0 }) {
			return nil, fmt.Errorf("the seeds of the cell %q have no step", s.Spec.Cells[i].Name)
		}
	}
	for _, d := range s.Owed {
		if d.Cell < 0 || d.Cell >= cells {
			return nil, fmt.Errorf("it names cell %d of %d", d.Cell, cells)
		}
	}
	return s, nil
}

// moveTo points the state, and its kept runs, at dir.
func (s *State) moveTo(dir string) {
	s.Found.Dir = dir
	place := func(old string) string { return filepath.Join(dir, runsDir, filepath.Base(old)) }
	move := func(run *results.Summary) {
		run.Dir = place(run.Dir)
		program, _, _ := strings.Cut(run.Replay, " replay ")
		run.Replay = harness.ReplayCommand(program, run.Dir)
	}
	for i := range s.Found.Failures {
		move(&s.Found.Failures[i])
	}
	for _, k := range s.Found.Kinds {
		for i := range k.Dirs {
			k.Dirs[i] = place(k.Dirs[i])
		}
		if k.Shrunk != nil {
			move(k.Shrunk)
		}
	}
}

// Runs returns the directories of the kept runs.
func (s *State) Runs() []string {
	var dirs []string
	for _, k := range s.Found.Kinds {
		dirs = append(dirs, k.Dirs...)
		if k.Shrunk != nil {
			dirs = append(dirs, k.Shrunk.Dir)
		}
	}
	return dirs
}
