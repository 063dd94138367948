package cli

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/adochaos/adochaos/internal/clusters/sim"
)

// promises holds the names that users may rely on, under what they belong to. In a file
// each subject has a line: "subject: name name", or the subject alone.
type promises map[string][]string

func promise[S ~string](p promises, subject string, names ...S) {
	for _, name := range names {
		p[subject] = append(p[subject], string(name))
	}
}

func (p promises) line(subject string) string {
	if len(p[subject]) == 0 {
		return subject
	}
	return subject + ": " + strings.Join(p[subject], " ")
}

// beyond returns what p has and other lacks.
func (p promises) beyond(other promises) promises {
	extra := promises{}
	for subject, names := range p {
		theirs, known := other[subject]
		names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(theirs, name) })
		if !known || len(names) > 0 {
			extra[subject] = names
		}
	}
	return extra
}

// keeps holds what this build offers against a list in testdata/promises.
func keeps(t *testing.T, list string, offered promises) {
	t.Helper()
	path := filepath.Join("testdata", "promises", list)
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	made := promises{}
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "#") {
			subject, names, _ := strings.Cut(line, ": ")
			made[subject] = append(made[subject], strings.Fields(names)...)
		}
	}
	lines := func(subjects, from promises) (text string) {
		for _, subject := range slices.Sorted(maps.Keys(subjects)) {
			text += "\n" + from.line(subject)
		}
		return text
	}
	if gone := made.beyond(offered); len(gone) > 0 {
		t.Errorf("These are gone or have changed. Users' programs and files rely on them, and docs/compatibility.md "+
			"promises them for every later release, so bring them back and leave %s as it is:%s", path, lines(gone, gone))
	}
	if added := offered.beyond(made); len(added) > 0 {
		t.Errorf("Something is new, and once released it can never be taken back. If users need it, "+
			"put these lines in %s:%s", path, lines(added, offered))
	}
}

func TestCommandsAndFlagsAreKept(t *testing.T) {
	offered := promises{}
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		if cmd.Hidden {
			return
		}
		path := cmd.CommandPath()
		offered[path] = slices.Clone(cmd.ValidArgs)
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			takes := ""
			if f.NoOptDefVal == "" {
				takes = "="
			}
			promise(offered, path, "--"+f.Name+takes)
			if f.Shorthand != "" {
				promise(offered, path, "-"+f.Shorthand+takes)
			}
			if slices.Contains([]string{"backend", "strategy", "ending", "engine", "for"}, f.Name) {
				values, _ := completeFlag(cmd.Name(), f.Name, nil, "")
				promise(offered, path+" --"+f.Name, values...)
			}
		})
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(rootCommand(newConsole(nil)))
	keeps(t, "commands.txt", offered)
}

// A stored test is checked like a new one, so a run stays readable only while its system
// keeps every name in it.
func TestListedNamesAreKept(t *testing.T) {
	offered := promises{}
	for _, l := range lists(nil) {
		for _, e := range l.entries() {
			if e.System != "" {
				promise(offered, e.System+" "+l.name, e.Name)
				continue
			}
			promise(offered, l.name, e.Name)
			own := e.Name + " in " + l.name + ", "
			promise(offered, own+"workloads", e.Workloads...)
			promise(offered, own+"nemeses", e.Nemeses...)
			promise(offered, own+"checks", e.Checks...)
			promise(offered, own+"shapes", e.Shapes...)
			promise(offered, own+"operations", e.Operations...)
			for _, o := range e.Options {
				promise(offered, own+"options", o.Name)
			}
		}
	}
	keeps(t, "names.txt", offered)
}

func TestTheSimulatorTakesNoOptionFromAUsersProtocol(t *testing.T) {
	for _, o := range sim.Settings() {
		if o.Name != "latency" && o.Name != "sync-time" && !strings.Contains(o.Name, ".") {
			t.Errorf("a user's Protocol may have an option %q, and would now be refused: call this one sim.%s", o.Name, o.Name)
		}
	}
}
