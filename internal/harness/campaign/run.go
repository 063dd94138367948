package campaign

import (
	"cmp"
	"context"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// saveEvery bounds what a campaign that is killed loses.
const saveEvery = 2 * time.Second

// Options say how this machine runs a campaign.
type Options struct {
	// Jobs is the number of tests at a time. 0 is one for each core.
	Jobs       int
	NodeBinary string
	// Catalog is where the systems of stored runs are looked up.
	Catalog *systems.Catalog
	// Progress, if set, is called often, with the counts so far.
	Progress func(*results.Campaign)
	// Found, if set, takes each new kind of failure.
	Found func(*results.Kind)
}

// runner is a campaign under way. Only Run's goroutine touches it.
type runner struct {
	*State
	opts      Options
	elsewhere harness.Backend
	lines     *os.File
	stems     []string
	// busy holds the tasks that workers have. Their seeds are still in the state.
	busy map[*task]bool
	// suspects counts the workers that have died at each seed.
	suspects map[suspect]int
	err      error
}

func newRunner(s *State, opts Options) *runner {
	return &runner{State: s, opts: opts, stems: s.Spec.stems(), busy: map[*task]bool{}, suspects: map[suspect]int{}}
}

// done is a worker's report on a task.
type done struct {
	task    *task
	outcome *outcome
	err     error
	took    time.Duration
}

// Run goes on with the campaign until it is finished or ctx ends. If it has a
// directory, that is kept up to date. Without one, its failures stay owed. After an
// error, too, it can be resumed.
func (s *State) Run(ctx context.Context, opts Options) error { return s.run(ctx, opts, "") }

// run leaves out the cells whose backend is elsewhere.
func (s *State) run(ctx context.Context, opts Options, elsewhere harness.Backend) (err error) {
	r := newRunner(s, opts)
	r.elsewhere = elsewhere
	if s.Found.Dir != "" {
		if r.lines, err = s.openLines(); err != nil {
			return err
		}
		defer r.lines.Close()
	}
	r.err = r.reopen(ctx)
	jobs := cmp.Or(opts.Jobs, runtime.GOMAXPROCS(0))
	tasks, reports, processes := make(chan *task), make(chan done), make([]process, jobs)
	var workers sync.WaitGroup
	for i := range processes {
		workers.Go(func() { processes[i].work(tasks, reports) })
	}
	r.direct(ctx, jobs, tasks, reports)
	close(tasks)
	workers.Wait()
	for i := range processes {
		s.Found.CPUSeconds += processes[i].cpu.Seconds()
	}
	s.Finished = r.err == nil && ctx.Err() == nil && elsewhere == ""
	return cmp.Or(r.err, r.save())
}

// reopen readies the campaign, and its directory, for more runs.
func (r *runner) reopen(ctx context.Context) error {
	// A pass is withdrawn from the files before anything is run that could refute it.
	if r.Finished {
		r.Finished = false
		if err := r.save(); err != nil {
			return err
		}
	}
	if r.Found.Dir == "" || !awaitWorkers(ctx, r.Found.Dir) {
		return nil
	}
	return r.salvage(ctx)
}

// direct hands out tasks until there are none left and all have come back.
func (r *runner) direct(ctx context.Context, jobs int, tasks chan<- *task, reports <-chan done) {
	ctx, abort := context.WithCancel(ctx)
	defer abort()
	searching, stopSearch := context.WithCancel(ctx)
	defer stopSearch()
	pulse := time.NewTicker(100 * time.Millisecond)
	defer pulse.Stop()
	start, before, saved := time.Now(), r.Found.WallSeconds, time.Now()
	for {
		r.Found.WallSeconds = before + time.Since(start).Seconds()
		if r.stoppedByFailure() {
			stopSearch()
		}
		if r.err != nil {
			abort()
		}
		for len(r.busy) < jobs {
			t := r.nextDebt(ctx)
			if t == nil {
				t = r.nextSearch(searching)
			}
			if t == nil {
				break
			}
			r.busy[t] = true
			tasks <- t
		}
		if len(r.busy) == 0 {
			return
		}
		select {
		case d := <-reports:
			delete(r.busy, d.task)
			r.err = cmp.Or(r.err, r.take(d))
		case <-pulse.C:
			if r.opts.Progress != nil {
				r.opts.Progress(&r.Found)
			}
			if time.Since(saved) >= saveEvery {
				r.err, saved = cmp.Or(r.err, r.save()), time.Now()
			}
		}
	}
}

func (r *runner) save() error {
	if r.Found.Dir == "" {
		return nil
	}
	return r.Save()
}
