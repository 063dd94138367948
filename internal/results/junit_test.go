package results

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
)

func reparse(t *testing.T, suite junitSuite) junitSuite {
	t.Helper()
	data, err := suite.encode()
	must(t, err)
	var file struct {
		Suite junitSuite `xml:"testsuite"`
	}
	must(t, xml.Unmarshal(data, &file))
	return file.Suite
}

func TestJUnitIsGreenOnlyForAValidRun(t *testing.T) {
	const valid, invalid, unknown = checker.Valid, checker.Invalid, checker.Unknown
	for _, c := range []struct {
		name             string
		run              checker.Verdict
		reasons          []string
		checks           []checker.Verdict
		failures, errors int
	}{
		{"valid", valid, nil, []checker.Verdict{valid, valid}, 0, 0},
		{"a check fails", invalid, nil, []checker.Verdict{valid, invalid}, 1, 0},
		{"a check gives up", unknown, nil, []checker.Verdict{unknown}, 0, 1},
		{"a fault was not applied", unknown, []string{"no fault"}, []checker.Verdict{valid}, 0, 1},
		{"invalid despite trouble", invalid, []string{"no fault"}, []checker.Verdict{invalid}, 1, 1},
		{"nothing was checked", unknown, nil, nil, 0, 1},
		{"invalid without a check", invalid, nil, []checker.Verdict{valid}, 1, 0},
	} {
		s := &Summary{Verdict: c.run, Reasons: c.reasons, Checks: map[checker.Name]checker.Result{}}
		for i, v := range c.checks {
			s.Checks[checker.Name(rune('a'+i))] = checker.Result{Verdict: v}
		}
		if got := reparse(t, runJUnit(s)); got.Failures != c.failures || got.Errors != c.errors || got.Tests != len(got.Cases) {
			t.Errorf("%s: %+v", c.name, got)
		}
	}
}

func TestJUnitKeepsMarkupAsText(t *testing.T) {
	s := &Summary{Verdict: checker.Invalid, System: `"><x>`, Checks: map[checker.Name]checker.Result{
		checker.Crash: {Verdict: checker.Invalid, Explanation: "]]></failure>\x1b[31m\x00\xff"},
	}}
	got := reparse(t, runJUnit(s))
	if want := `]]></failure>\x1b[31m\x00\xff`; len(got.Cases) != 1 || got.Cases[0].Failure.Text != want {
		t.Errorf("got %+v, want one failure with %s", got.Cases, want)
	}
}

func TestCampaignJUnitFailsACellThatMissedItsBug(t *testing.T) {
	got := reparse(t, campaignJUnit(&Campaign{Verdict: checker.Invalid, Cells: []Cell{
		{Name: "caught", ExpectInvalid: true, Verdict: checker.Valid, Tally: Tally{Runs: 1, Invalid: 1}},
		{Name: "missed", ExpectInvalid: true, Verdict: checker.Invalid, Tally: Tally{Runs: 1, Valid: 1}},
	}}))
	if len(got.Cases) != 2 || got.Cases[0].Failure != nil || !strings.Contains(got.Cases[1].Failure.Message, "not caught") {
		t.Errorf("%+v", got)
	}
}
