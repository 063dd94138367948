// Package crash checks that no node died by itself. A node may stop on purpose when
// its disk fails it, but only if the nemesis did fail that disk: a node that finds
// damage where there is none has lost data by its own fault.
package crash

import (
	"fmt"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// The rules.
const (
	NodeDied     checker.Rule = "node-died"
	NeedlessHalt checker.Rule = "needless-halt"
)

// slack allows for the time that news of a fault or of an exit takes.
const slack = 5 * time.Second

// Check judges a run by its incidents.
func Check(incidents []history.Incident) checker.Result {
	halts := 0
	for _, i := range incidents {
		switch {
		case i.Type == history.Crashed:
			return violation(NodeDied, i, "%s died by itself: %s. Its log has the rest.")
		case i.Type != history.Halted:
		case !excused(i, incidents):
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

func excused(halt history.Incident, incidents []history.Incident) bool {
	open := map[int]bool{}
	for _, i := range incidents {
		if i.Time > halt.Time+slack {
			break
		}
		harmful := i.Nemesis == "disk" && i.Shape != "slow-sync" && len(halt.Nodes) > 0 && slices.Contains(i.Nodes, halt.Nodes[0])
		switch {
		case !harmful:
		case i.Type == history.FaultStart:
			open[i.Fault] = true
		case i.Time < halt.Time-slack:
			delete(open, i.Fault)
		}
	}
	return len(open) > 0
}
