package crash

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

func TestOnlyADiskFaultExcusesAnExit(t *testing.T) {
	for _, c := range []struct {
		incident history.Incident
		rule     checker.Rule
	}{
		{history.Incident{Type: history.FaultStart, Nemesis: "kill"}, ""},
		{history.Incident{Type: history.Halted, Nemesis: "disk"}, ""},
		{history.Incident{Type: history.Halted}, NeedlessHalt},
		{history.Incident{Type: history.Crashed, Nemesis: "disk"}, NodeDied},
	} {
		if got := Check([]history.Incident{c.incident}); got.Rule != c.rule || (got.Verdict == checker.Valid) != (c.rule == "") {
			t.Errorf("%+v: got %+v", c.incident, got)
		}
	}
}
