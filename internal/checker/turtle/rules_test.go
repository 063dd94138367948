package turtle_test

import (
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/checker/turtle"
	"github.com/adochaos/adochaos/internal/history"
)

// first is a turtle in which a decides x, and b only has it in its u.
const first = `
	a input 1 parent=0 value=x;y | b input 1 parent=0 value=x | c input 1 parent=0 value=z
	a output 1.1 parent=0 value=x | a add 1 value=x | a commit 1
	b output 1.0 parent=0 value=x
`

// second goes on from there, and b catches up.
const second = first + `
	a input 2 parent=1 value=y | b input 2 parent=0 value=x;y
	b output 2.2 parent=0 value=x;y | b add 1 value=x | b add 2 value=y | b commit 2
`

func crashForm() checker.Stream     { return turtle.New(nil) }
func byzantineForm() checker.Stream { return turtle.New([]history.Node{"liar"}) }

// inBothForms are the cases that do not depend on whether a node is Byzantine.
func inBothForms() []tracetest.Case {
	return []tracetest.Case{
		{Name: "chains that leave out different prefixes", Script: second},
		{Name: "an input again, with less left out", Script: second + "a input 2 parent=0 value=x;y"},
		{Name: "a restart that loses a decision", Script: second + "b restore 0 | b output 1.1 parent=0 value=x | b add 1 value=x | b,b commit 1"},
		{Name: "a snapshot", Script: second + "c restore 2 | c output 2.2 parent=2 | c input 3 parent=2 value=z"},
		{Name: "u's that conflict", Script: "a input 1 parent=0 value=x | b input 1 parent=0 value=y | a output 1.0 parent=0 value=x | b output 1.0 parent=0 value=y"},
		{
			Name: "a u without another's d", Rule: turtle.Agreement, Says: `let a decide "x" as command 1, yet it gave c a chain u that has "z" there`,
			Script: first + "c output 1.0 parent=0 value=z",
		},
		{Name: "a u that is too short", Rule: turtle.Agreement, Says: "ends before that", Script: second + "a output 2.1 parent=1"},
		{Name: "a d beyond its own u", Rule: turtle.Agreement, Says: "its own too", Script: "a input 1 parent=0 value=x | a output 1.2 parent=0 value=x"},
		{
			Name: "a u without what all proposed", Rule: turtle.Unanimity, Says: `agree up to "x" as command 1`,
			Script: "a input 1 parent=0 value=x;y | b input 1 parent=0 value=x;z | a output 1.0 parent=0",
		},
		{
			Name: "a u pieced together from two inputs", Rule: turtle.Validity, Says: "u = […; z]",
			Script: "a input 1 parent=0 value=x | b input 1 parent=0 value=y;z | a output 1.0 parent=0 value=x;z",
		},
		{Name: "an output of a turtle that nobody began", Rule: turtle.Validity, Script: "a output 1.0 parent=0"},
		{Name: "two inputs", Rule: turtle.DoubleInput, Says: "the input […; y] and the input […]", Script: first + "a input 1 parent=0 value=x"},
		{Name: "an input that its node never gave", Rule: turtle.DoubleInput, Script: first + "a input 1 for=c parent=0 value=y"},
		{
			Name: "an input that extends d", Rule: turtle.InputDropsDecision, Says: `b gave turtle 2 an input that has "z" there`,
			Script: first + "b input 2 parent=0 value=z",
		},
		{Name: "the same, turtles later", Rule: turtle.InputDropsDecision, Script: second + "c input 9 parent=0 value=x;z"},
		{
			Name: "deciding u", Rule: turtle.DecidedWithoutOutput, Certain: true, Says: "has a d of length 0",
			Script: first + "b add 1 value=x | b commit 1",
		},
		{
			Name: "deciding u, and passing it off as restored", Rule: turtle.DecidedWithoutOutput, Certain: true, Says: "has a d of length 0",
			Script: first + "b add 1 value=x | b restore 1 | b commit 1",
		},
		{
			Name: "two decisions", Rule: turtle.SMRAgreement, Certain: true, Says: `b decided "z" there`,
			Script: first + "b output 1.1 parent=0 value=x | b add 1 value=z | b commit 1",
		},
		{
			Name: "a decision that is not the output's", Rule: turtle.SMRAgreement, Says: `a decided "z" there`,
			Script: "a input 1 parent=0 value=x | b input 1 parent=0 value=z | a output 1.1 parent=0 value=x | a add 1 value=z | a commit 1",
		},
		{
			Name: "a decision that nobody proposed", Rule: turtle.SMRValidity, Says: `a decided "w" as command 1`,
			Script: "a input 1 parent=0 value=x | a output 1.1 parent=0 value=x | a add 1 value=w | a commit 1 | a input 2 parent=1",
		},
		{Name: "a snapshot of what nobody decided", Rule: turtle.SMRValidity, Says: "its command 3", Script: second + "c restore 7 | c input 3 parent=7"},
		{
			Name: "a decision that is taken back", Rule: turtle.SMRMonotonicity, Certain: true, Says: "length 2, and then decided one of length 1",
			Script: second + "b output 1.1 parent=1 | b commit 1",
		},
	}
}

const (
	shortD  = "a,b input 1 parent=0 value=x | a output 1.0 parent=0 value=x"
	forgetU = "a input 1 parent=0 value=x | b input 1 parent=0 value=y | a output 1.0 parent=0 value=x | a input 2 parent=0 value=y"
)

func TestCrashForm(t *testing.T) {
	tracetest.Run(t, crashForm, append(inBothForms(), []tracetest.Case{
		{Name: "a d without what all proposed", Rule: turtle.Unanimity, Says: "a chain d that ends before that", Script: shortD},
		{Name: "an input that forgets u", Rule: turtle.InputDropsU, Says: `a got a chain u with "x"`, Script: forgetU},
		{Name: "the leader's u will do", Script: forgetU + " | b output 1.0 parent=0 value=y"},
		{Name: "a turtle that is skipped", Rule: turtle.InputDropsU, Says: "no node had an output of turtle 2", Script: first + "a input 3 parent=1"},
	}...))
}

func TestByzantineForm(t *testing.T) {
	tracetest.Run(t, byzantineForm, append(inBothForms(), []tracetest.Case{
		{Name: "d may lack what all proposed", Script: shortD},
		{Name: "an input may rest on a liar's output", Script: forgetU},
		{Name: "a liar's lines", Script: second + "liar output 1.1 parent=9 value=w | liar add 1 value=w | liar commit 5"},
		{
			Name:   "a liar's inputs shorten what all proposed",
			Script: "a,b input 1 parent=0 value=x | a input 1 for=liar parent=0 | b input 1 for=liar parent=0 value=y | a output 1.0 parent=0",
		},
		{
			Name: "a liar's input is counted without evidence", Rule: turtle.InputDropsDecision, Says: "b counted an input of liar to turtle 2",
			Script: first + "b input 2 for=liar parent=0 value=z",
		},
	}...))
}

func fed(t *testing.T, script string) *turtle.Checker {
	t.Helper()
	return tracetest.Fed(t, turtle.New([]history.Node{"liar"}), script)
}

func TestTheLowestTurtleIsTheCause(t *testing.T) {
	got := fed(t, first+`c output 1.0 parent=0 value=z | c input 2 parent=0 value=z | c output 2.1 parent=0 value=z | c add 1 value=z | c commit 1
		c input 3 parent=1 | c output 3.1 parent=1 value=w`).Result(true)
	if also := strings.Join(got.Warnings, "\n"); got.Rule != turtle.Agreement || !strings.Contains(also, "smr-agreement") || strings.Contains(also, "Turtle 3") {
		t.Errorf("got %+v", got)
	}
}

func TestWhatCannotBeJudgedIsUnknown(t *testing.T) {
	for _, c := range []struct {
		script   string
		complete bool
		rule     checker.Rule
		says     string
	}{
		{"a input 1 parent=0 value=x | liar output 1.0 parent=0", true, checker.NoTrace, "No honest node"},
		{"a output 1.1 parent=0 value=x", false, checker.CutShort, "none of its inputs"},
		{"a,b input 1 parent=0 value=x | a output 1.0 parent=0", false, checker.CutShort, "All inputs"},
		{first + "c input 2 parent=1", true, checker.BadEvent, "leaves out 1 commands, and the node has decided only 0"},
		{first + "c input 2", true, checker.BadEvent, "its parent"},
		{first + "c input 2.1 parent=0", true, checker.BadEvent, "the turtle's number"},
		{first + "c output 1 parent=0", true, checker.BadEvent, "the length of d"},
		{first + "c add 1.1 value=x", true, checker.BadEvent, "one integer"},
		{first + "c commit 1 tree=k", true, checker.BadEvent, "names a tree"},
	} {
		if got := fed(t, c.script).Result(c.complete); got.Verdict != checker.Unknown || got.Rule != c.rule || !strings.Contains(got.Explanation, c.says) {
			t.Errorf("%s\ngot %+v", c.script, got)
		}
	}
	if got := fed(t, first+"c output 1.0 parent=0").Result(false); got.Rule != turtle.Agreement {
		t.Errorf("no lost line explains a contradiction, yet got %+v", got)
	}
}

func TestRelay(t *testing.T) {
	healed := func(nodes string) history.Incident {
		return history.Incident{Type: history.Healed, Nodes: tracetest.Nodes(nodes)}
	}
	served := history.Incident{Type: history.Served, Time: time.Second}
	for _, c := range []struct {
		name, script string
		incidents    []history.Incident
		want         checker.Rule
	}{
		{"a node stays behind", second, []history.Incident{healed("a,b"), served}, turtle.SMRRelay},
		{"a node never decides", second, []history.Incident{healed("b,d"), served}, turtle.SMRRelay},
		{"a restart sets a node back for good", second + "a restore 2 | b restore 0", []history.Incident{healed("a,b"), served}, turtle.SMRRelay},
		{"it catches up", second + "a restore 2", []history.Incident{healed("a,b,liar"), served}, ""},
		{"it was left down", second, []history.Incident{healed("b"), served}, ""},
		{"the one ahead was left down", second, []history.Incident{healed("a"), served}, ""},
		{"it died", second, []history.Incident{healed("a,b"), {Type: history.Crashed, Nodes: tracetest.Nodes("a")}, served}, ""},
		{"the decision came after the last call", second, []history.Incident{healed("a,b"), {Type: history.Served, Time: 9}}, ""},
		{"the run was interrupted", second, []history.Incident{healed("a,b"), served, {Type: history.Trouble}}, checker.CutShort},
	} {
		check := fed(t, c.script)
		for i := range c.incidents {
			check.Incident(&c.incidents[i])
		}
		if got := check.Result(true); got.Rule != c.want || (got.Verdict == checker.Valid) != (c.want == "") || len(got.Warnings) > 0 || check.Waiting() != (c.want != "") {
			t.Errorf("%s: waiting is %v, and got %+v", c.name, check.Waiting(), got)
		}
	}
	if got := fed(t, second).Result(true); got.Verdict != checker.Valid || len(got.Warnings) != 1 {
		t.Errorf("a run that never served must warn that Relay was not judged, and got %+v", got)
	}
}
