// Package progress checks that a cluster serves again once it is healed. It says
// nothing of the time under faults, in which no protocol can promise service, nor of
// how fast or how fairly a healed cluster serves.
package progress

import (
	"fmt"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// NoService is the one rule.
const NoService checker.Rule = "no-service"

// Check judges a run by its incidents.
func Check(incidents []history.Incident) checker.Result {
	var healed *history.Incident
	troubled := false
	// Where there are several consensus groups, each is healed by itself.
	var (
		nodes          int
		deeds, blocked []string
	)
	for at, i := range incidents {
		switch {
		case i.Type == history.Trouble:
			troubled = true
		case i.Type == history.Healed:
			healed, nodes, deeds = &incidents[at], nodes+len(i.Nodes), append(deeds, i.Text)
		case i.Type == history.Blocked:
			blocked = append(blocked, i.Text)
		case healed == nil:
		case i.Type == history.Served:
			return checker.Result{
				Verdict: checker.Valid, Warnings: blocked,
				Summary: fmt.Sprintf("%s served again within %v of healing", phrase.Count(nodes, "node"), (i.Time - healed.Time).Round(time.Millisecond)),
			}
		case i.Type == history.Stalled && troubled:
			return checker.Result{Explanation: "The cluster did not serve again, but the harness had trouble of its own, which may be why."}
		case i.Type == history.Stalled:
			return checker.Result{
				Verdict: checker.Invalid, Rule: NoService, Time: i.Time,
				Explanation: fmt.Sprintf("At %s the nemesis %s. That is enough to serve, yet %v later a client was still waiting for an answer.",
					phrase.Moment(healed.Time), strings.Join(deeds, ", and "), (i.Time - healed.Time).Round(time.Second)),
			}
		}
	}
	return checker.Result{Explanation: "The run ended before the cluster was healed and asked to serve."}
}
