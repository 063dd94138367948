package progress

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

func TestOnlyAHealedClusterIsJudged(t *testing.T) {
	for _, c := range []struct {
		types []history.IncidentType
		want  checker.Verdict
	}{
		{[]history.IncidentType{history.Healed, history.Served}, checker.Valid},
		{[]history.IncidentType{history.Healed, history.Stalled}, checker.Invalid},
		{[]history.IncidentType{history.Healed}, checker.Unknown},
		{[]history.IncidentType{history.Trouble, history.Stalled}, checker.Unknown},
		{[]history.IncidentType{history.Healed, history.Trouble, history.Stalled}, checker.Unknown},
		{nil, checker.Unknown},
	} {
		var incidents []history.Incident
		for _, kind := range c.types {
			incidents = append(incidents, history.Incident{Type: kind})
		}
		if got := Check(incidents); got.Verdict != c.want {
			t.Errorf("%v: got %+v", c.types, got)
		}
	}
}
