package results

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/phrase"
)

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Time     string      `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
	// worst is the verdict that a reader of the cases would come to.
	worst checker.Verdict
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Out     string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr"`
	Text    string `xml:",chardata"`
}

func newSuite(name string, seconds float64) junitSuite {
	return junitSuite{Name: phrase.Line(name), Time: fmt.Sprintf("%.3f", seconds), worst: checker.Valid}
}

// add appends a case. Unknown is an error and not a skip, which CI shows green.
func (s *junitSuite) add(class, name string, verdict checker.Verdict, message string, lines []string) {
	lines = slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return line == "" })
	text := phrase.Text(strings.Join(lines, "\n"))
	problem := &junitProblem{Message: phrase.Line(message), Type: verdict.String(), Text: text}
	c := junitCase{Name: phrase.Line(name), Class: phrase.Line(class)}
	switch verdict {
	case checker.Valid:
		c.Out = text
	case checker.Invalid:
		c.Failure = problem
		s.Failures++
	default:
		c.Error = problem
		s.Errors++
	}
	s.Tests++
	s.Cases = append(s.Cases, c)
	s.worst = s.worst.Worse(verdict)
}

// conclude adds a case for the whole where the parts would look better than it.
func (s *junitSuite) conclude(class, name string, verdict checker.Verdict, reasons []string) {
	if len(reasons) > 0 && verdict == s.worst {
		verdict = checker.Unknown
	} else if s.Tests > 0 && s.worst.Worse(verdict) == s.worst {
		return
	}
	message := fmt.Sprintf("the %s is %s", name, verdict)
	if len(reasons) > 0 {
		message = reasons[0]
	}
	s.add(class, name, verdict, message, reasons)
}

func (s *junitSuite) encode() ([]byte, error) {
	body, err := xml.MarshalIndent(s, "  ", "  ")
	return fmt.Appendf(nil, "%s<testsuites>\n%s\n</testsuites>\n", xml.Header, body), err
}

func runJUnit(s *Summary) junitSuite {
	suite := newSuite(s.Title(), s.Seconds)
	class := s.System + "." + s.Backend
	for _, f := range s.Findings() {
		lines := slices.Concat([]string{f.Explanation, f.Summary}, f.Warnings)
		for i := range f.Events {
			lines = append(lines, phrase.Line(string(f.Events[i].Node)+" "+phrase.Event(&f.Events[i])))
		}
		for _, call := range phrase.Calls(f.Ops) {
			lines = append(lines, call.String())
		}
		for _, fault := range f.Faults {
			lines = append(lines, "In force: "+fault)
		}
		if s.Replay != "" && f.Verdict != checker.Valid {
			lines = append(lines, "Replay: "+s.Replay)
		}
		suite.add(class, string(f.Check), f.Verdict, f.Title(), lines)
	}
	suite.conclude(class, "run", s.Verdict, s.Reasons)
	return suite
}

func campaignJUnit(c *Campaign) junitSuite {
	suite := newSuite("campaign", c.WallSeconds)
	for _, cell := range c.Cells {
		lines := []string{cell.Describe(), cell.Remark()}
		for _, k := range c.Kinds {
			if k.Cell != cell.Name {
				continue
			}
			lines = append(lines, fmt.Sprintf("%s in %s, seeds %v", k.Title(), phrase.Count(k.Count, "run"), k.Seeds), k.Explanation)
			lines = append(lines, k.Dirs...)
			if k.Shrunk != nil {
				lines = append(lines, "Shrunk: "+k.Shrunk.Dir)
			}
		}
		message := cell.Describe()
		if cell.ExpectInvalid {
			message = cell.Remark() + "; " + message
		}
		suite.add(cell.System+"."+cell.Backend, cell.Name, cell.Verdict, message, lines)
	}
	suite.conclude("adochaos", "campaign", c.Verdict, c.Reasons)
	return suite
}
