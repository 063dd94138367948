package adochaos

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/cli"
	"github.com/adochaos/adochaos/internal/harness"
)

// Verdict is what a search came to, as the command line spells it.
type Verdict string

// The verdicts. Unknown means that something kept a run from being judged.
const (
	Valid   Verdict = "valid"
	Invalid Verdict = "invalid"
	Unknown Verdict = "unknown"
)

// Finding is the outcome of a [Search].
type Finding struct {
	Verdict Verdict
	// Runs counts the seeds that were tried.
	Runs int
	// Check and Rule name what was broken, such as "qtree" and "fork".
	Check, Rule string
	// Explanation is what the command line would print for the run that was not valid.
	// It is for people, and its wording may change.
	Explanation string
	// Dir is where that run is stored, with its report.
	Dir string

	// This keeps programs from comparing Findings, so that one can gain a field of any type.
	_ [0]func()
}

// Test fails t unless the system is valid in every run of a [Search].
func Test(t testing.TB, system System, flags ...string) {
	t.Helper()
	if found := Search(t, system, flags...); found.Verdict != Valid {
		t.Errorf("run %d is %s\n%s", found.Runs, found.Verdict, found.Explanation)
	}
}

// Search runs seeds until one is invalid, which it shrinks and stores. It takes the flags of
// the run command, and --seeds. By default it simulates 200 seeds from 1, each with sizes and
// timings of its own, as a campaign does. In Docker it runs one, and needs [Dispatch]. A
// mistake in the system or the flags is fatal to t, and without Docker a test that needs it
// is skipped.
//
// Under "go test -run NAME -args replay DIR" it runs the stored test again instead.
func Search(t testing.TB, system System, flags ...string) Finding {
	t.Helper()
	catalog, err := newCatalog(goTestCommand(t.Name()), system)
	if err != nil {
		t.Fatal(err)
	}
	opts := cli.SearchOptions{
		Catalog: catalog, Flags: flags, Dispatched: os.Getenv(dispatched) != "",
		Notice: func(line string) { fmt.Fprintln(t.Output(), line) },
	}
	if args := flag.Args(); len(args) == 2 && args[0] == "replay" {
		opts.Replay = args[1]
	}
	found, err := cli.Search(t.Context(), opts)
	switch {
	case found.NoDocker != nil:
		t.Skip(found.NoDocker)
	case err != nil:
		t.Fatal(err)
	}
	finding := Finding{Verdict: Valid, Runs: found.Runs, Explanation: found.Text}
	if s := found.Summary; s != nil {
		finding.Verdict, finding.Dir = Verdict(s.Verdict.String()), s.Dir
		if first := s.Findings()[0]; first.Verdict != checker.Valid {
			finding.Check, finding.Rule = string(first.Check), string(first.Rule)
		}
	}
	return finding
}

// goTestCommand returns the command that runs one test and hands it arguments.
func goTestCommand(name string) string {
	levels := strings.Split(name, "/")
	for i, level := range levels {
		levels[i] = "^" + regexp.QuoteMeta(level) + "$"
	}
	return fmt.Sprintf("go test -run %s -args", harness.ShellWord(strings.Join(levels, "/")))
}

// dispatched is set in the environment of a process that has called Dispatch.
const dispatched = "ADOCHAOS_DISPATCHED"

// Dispatch lets tests use Docker, whose containers run the test binary itself. Call it first
// in TestMain, with every system that is tested there. Inside a container it does not return.
func Dispatch(list ...System) {
	cli.Dispatch(mustCatalog(list))
	if err := os.Setenv(dispatched, "1"); err != nil {
		cli.Refuse(err)
	}
}
