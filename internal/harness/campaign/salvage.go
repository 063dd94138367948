package campaign

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
)

// A worker writes a run's directory before the state names it, and a kill may come in
// between. A simulated run can be made again. One in containers cannot, and its seed may
// pass the next time, so what it recorded is judged before it is thrown away.

// salvage deals with what a killed campaign left. It touches only the directories of seeds
// that are still to be run or stored, since the user may have put others beside them.
func (r *runner) salvage(ctx context.Context) error {
	results.RemovePartial(r.Found.Dir, stateFile, results.CampaignFile, results.JUnitFile, results.IndexFile)
	entries, err := os.ReadDir(filepath.Join(r.Found.Dir, runsDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		stem, seed, ok := parseRunName(entry.Name())
		cell := slices.Index(r.stems, stem)
		if !ok || cell < 0 {
			continue
		}
		t := r.newTask(ctx, cell)
		switch t.Seeds, ok = r.Backlog[cell].isolate(seed); {
		case ok:
			// It is as if a worker had been given the seed, and had come back with nothing.
			err = r.take(done{task: t, outcome: &outcome{}})
			if err == nil {
				err = r.discard(cell, seed)
			}
		case slices.ContainsFunc(r.Owed, func(d debt) bool { return d.Cell == cell && d.Seed == seed }):
			err = r.discard(cell, seed)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rescue looks at a run in containers that its worker did not report. It returns the
// outcome if the run shows a violation, and else removes it and returns nil.
func (r *runner) rescue(t *task) (*outcome, error) {
	dir := filepath.Join(t.Dir, runsDir, runName(t.Stem, t.Seeds.First))
	if _, err := os.Stat(filepath.Join(dir, results.TestFile)); !errors.Is(err, fs.ErrNotExist) {
		// An interrupted check would be unknown, and the evidence would be removed.
		ctx := context.WithoutCancel(t.ctx)
		stored, err := harness.Load(ctx, r.opts.Catalog, dir, nil)
		if err != nil {
			return nil, fmt.Errorf("cannot judge a run that was cut short, so move it out of the campaign: %w", err)
		}
		if s := stored.Summary(); s.Verdict == checker.Invalid {
			o := newOutcome()
			o.add(&t.job, s, false)
			if err := stored.Write(ctx); err != nil {
				o.Error = err.Error()
			}
			return o, nil
		}
	}
	return nil, r.discard(t.cell, t.Seeds.First)
}

// discard removes the directories of a seed that the state does not name.
func (r *runner) discard(cell int, seed uint64) error {
	plain, kept := runName(r.stems[cell], seed), r.Runs()
	for _, name := range []string{plain, plain + shrunkSuffix} {
		if slices.ContainsFunc(kept, func(dir string) bool { return filepath.Base(dir) == name }) {
			continue
		}
		if err := os.RemoveAll(filepath.Join(r.Found.Dir, runsDir, name)); err != nil {
			return err
		}
	}
	return nil
}
