package results

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/phrase"
)

// Finding is a check's result under its name.
type Finding struct {
	Check checker.Name
	checker.Result
}

// Findings returns the checks' results in the order to read them: the worst
// verdict first, and the earliest violation first, as it is nearest the cause.
func (s *Summary) Findings() []Finding {
	findings := make([]Finding, 0, len(s.Checks))
	for _, name := range slices.Sorted(maps.Keys(s.Checks)) {
		findings = append(findings, Finding{name, s.Checks[name]})
	}
	rank := []checker.Verdict{checker.Invalid, checker.Unknown, checker.Valid}
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(slices.Index(rank, a.Verdict)-slices.Index(rank, b.Verdict), cmp.Compare(a.Time, b.Time))
	})
	return findings
}

// Title says in a line which test this was.
func (s *Summary) Title() string {
	title := s.System
	if s.Bug != "" {
		title += " with bug " + s.Bug
	}
	nodes := phrase.Count(s.Nodes, "node")
	if len(s.Objects) > 0 {
		nodes = phrase.Count(len(s.Objects), "group") + " of " + nodes
	}
	if len(s.Byzantine) > 0 {
		nodes += " with " + phrase.Nodes(s.Byzantine) + " Byzantine"
	}
	return fmt.Sprintf("%s, seed %d (%s, %s, %s)", title, s.Seed, s.Backend, nodes, s.Workload)
}

// NotChecked lists what the verdict does not cover: the usual checks that did
// not run, and the warnings of those that did.
func (s *Summary) NotChecked() []string {
	var gaps []string
	if s.OutsideOnly {
		gaps = append(gaps, "only the outside was checked: the nodes reported no trace, so nothing says whether the quorums agreed, and no trace guided the faults")
	}
	for _, usual := range []struct {
		check    checker.Name
		question string
	}{
		{checker.Linearizable, "whether clients saw one order of operations"},
		{checker.QTree, "whether the quorums agreed"},
		{checker.Progress, "whether the cluster served again after healing"},
		{checker.Crash, "whether a node died by itself"},
	} {
		if _, ran := s.Checks[usual.check]; !ran && (usual.check != checker.QTree || !s.OutsideOnly) {
			gaps = append(gaps, fmt.Sprintf("%s did not run, so nothing says %s", usual.check, usual.question))
		}
	}
	for _, check := range s.Skipped {
		if check != checker.QTree && !s.OutsideOnly {
			gaps = append(gaps, fmt.Sprintf("%s did not run, although the system supports it", check))
		}
	}
	findings := s.Findings()
	for _, f := range findings {
		for _, warning := range f.Warnings {
			// Checks share some rules, and one's aside may be another's whole finding.
			if !slices.ContainsFunc(findings, func(o Finding) bool { return o.Explanation != "" && retold(warning, o.Explanation) }) {
				gaps = append(gaps, fmt.Sprintf("%s: %s", f.Check, warning))
			}
		}
	}
	return gaps
}

// retold reports whether a warning, after its opening words, is how an explanation begins.
func retold(warning, explanation string) bool {
	_, rest, _ := strings.Cut(warning, ": ")
	return rest != "" && strings.HasPrefix(explanation, rest)
}

// judgesClients reports whether a check goes by what clients were told.
func judgesClients(check checker.Name) bool {
	return check == checker.Linearizable || check == checker.Conservation || check == checker.Atomicity
}

// Visibility says whether clients could see the run's violation.
// It is empty if there is none.
func (s *Summary) Visibility() string {
	findings := s.Findings()
	i := slices.IndexFunc(findings, func(f Finding) bool {
		return f.Verdict == checker.Invalid && slices.Contains([]checker.Name{checker.QTree, checker.ADO, checker.Voting, checker.PCon, checker.Turtle}, f.Check)
	})
	outside := s.Checks[checker.Linearizable]
	if seen := slices.IndexFunc(findings, func(f Finding) bool { return f.Verdict == checker.Invalid && judgesClients(f.Check) }); seen >= 0 {
		outside = findings[seen].Result
	}
	switch {
	case i >= 0:
	case outside.Verdict == checker.Invalid && s.Checks[checker.QTree].Verdict == checker.Valid:
		return "Clients saw this, although the quorums in the trace agree."
	case outside.Verdict == checker.Invalid:
		return "Clients saw this."
	case outside.Verdict == checker.Valid && s.Verdict == checker.Invalid:
		return "No client got a wrong answer: the history is linearizable."
	default:
		return ""
	}
	inside := findings[i]
	switch {
	case outside.Verdict == checker.Valid && s.Checks[checker.Progress].Verdict == checker.Invalid:
		return "No client got a wrong answer: the history is still linearizable. But the cluster stopped serving."
	case outside.Verdict == checker.Valid:
		return "No client could see this yet: the history is still linearizable."
	case outside.Verdict == checker.Unknown:
		return "Whether a client could see this is not known: the history was not shown to be linearizable, nor not to be."
	case outside.Time > inside.Time && inside.Time > 0:
		return fmt.Sprintf("Clients saw a violation too, %s after the trace showed one.", phrase.Duration(outside.Time-inside.Time))
	default:
		return "Clients saw a violation too."
	}
}

// Title says which check this is and, if it names one, which rule broke.
func (f Finding) Title() string { return phrase.Rule(f.Check, f.Rule, f.Verdict) }
