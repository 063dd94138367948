package campaign

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/systems"
)

// workerVariable is set in the environment of a worker process.
const workerVariable = "ADOCHAOS_WORKER"

// Dispatch does not return if this process was started as a worker. A program that
// runs campaigns calls it first of all, with the runner that workers are to use.
func Dispatch(catalog *systems.Catalog, runner harness.Runner) {
	if os.Getenv(workerVariable) == "" {
		return
	}
	// Ctrl-C reaches the whole process group, and it is the campaign's to act on.
	signal.Ignore(os.Interrupt, syscall.SIGHUP, syscall.SIGPIPE)
	debug.SetMaxStack(64 << 20)
	harness.TuneForSearch()
	serve(os.Stdin, os.Stdout, catalog, &runner)
	os.Exit(0)
}

// serve takes jobs until its input ends, which also cuts short the job under way.
func serve(in io.Reader, out io.Writer, catalog *systems.Catalog, runner *harness.Runner) {
	ctx, cancel := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	jobs := make(chan *job)
	go func() {
		defer cancel()
		for decoder := json.NewDecoder(in); ; {
			j := &job{}
			if decoder.Decode(j) != nil {
				return
			}
			j.Plan.Catalog = catalog
			jobs <- j
		}
	}()
	runner.Containers = &harness.Containers{Notice: func(string) {}}
	defer runner.Containers.Close()
	for encoder := json.NewEncoder(out); !runner.Spoiled(); {
		select {
		case <-ctx.Done():
			return
		case j := <-jobs:
			o := newOutcome()
			if err := j.do(ctx, runner, o); err != nil && ctx.Err() == nil {
				o.Error = err.Error()
			}
			if o.Spoiled = runner.Spoiled() || ctx.Err() != nil; encoder.Encode(o) != nil {
				return
			}
		}
	}
}
