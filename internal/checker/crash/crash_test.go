package crash

import (
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

func TestOnlyADiskFaultExcusesAnExit(t *testing.T) {
	at := func(seconds time.Duration, kind history.IncidentType, node history.Node) history.Incident {
		return history.Incident{Time: seconds * time.Second, Type: kind, Nodes: []history.Node{node}, Fault: 1, Nemesis: "disk", Shape: "full"}
	}
	start, stop := at(1, history.FaultStart, "n1"), at(2, history.FaultStop, "n1")
	for name, c := range map[string]struct {
		incidents []history.Incident
		rule      checker.Rule
	}{
		"nothing":                    {nil, ""},
		"a halt during the fault":    {[]history.Incident{start, at(1, history.Halted, "n1"), stop}, ""},
		"a crash during the fault":   {[]history.Incident{start, at(1, history.Crashed, "n1"), stop}, NodeDied},
		"a halt of another node":     {[]history.Incident{start, at(1, history.Halted, "n2"), stop}, NeedlessHalt},
		"a halt long after its end":  {[]history.Incident{start, stop, at(60, history.Halted, "n1")}, NeedlessHalt},
		"a halt with no fault first": {[]history.Incident{at(1, history.Halted, "n1")}, NeedlessHalt},
	} {
		if got := Check(c.incidents); got.Rule != c.rule || (got.Verdict == checker.Valid) != (c.rule == "") {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
