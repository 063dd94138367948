// Package crash checks that no node died by itself. A node may stop on purpose when
// its disk fails it, but only if the nemesis did fail that disk: a node that finds
// damage where there is none has lost data by its own fault. The incident itself names
// the nemesis, because on a busy machine the times of a fault and of an exit prove nothing.
//
// It does not see a node that hangs, or one that runs on with damaged data.
package crash

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// The rules.
const (
	NodeDied     checker.Rule = "node-died"
	NeedlessHalt checker.Rule = "needless-halt"
)

// Check judges a run by its incidents.
func Check(incidents []history.Incident) checker.Result {
	halts := 0
	for _, i := range incidents {
		switch {
		case i.Type == history.Crashed:
			return violation(NodeDied, i, "%s died by itself: %s. Its log has the rest.")
		case i.Type != history.Halted:
		case i.Nemesis == "":
			return violation(NeedlessHalt, i, "%s stopped and blamed its disk, but no fault had touched that disk: %s.")
		default:
			halts++
		}
	}
	summary := "no node died"
	if halts > 0 {
		summary = fmt.Sprintf("no node died; deliberate stops on a failing disk: %d", halts)
	}
	return checker.Result{Verdict: checker.Valid, Summary: summary}
}

func violation(rule checker.Rule, i history.Incident, format string) checker.Result {
	who := history.Node("A node")
	if len(i.Nodes) > 0 {
		who = i.Nodes[0]
	}
	return checker.Result{Verdict: checker.Invalid, Rule: rule, Time: i.Time, Explanation: fmt.Sprintf(format, who, i.Text)}
}
