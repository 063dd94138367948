package workloads

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

func TestAnAnswerThatNoStateGivesIsImpossible(t *testing.T) {
	register := registerKind().New(settings.Values{"keys": "1", "reads": "0"})
	for _, c := range []struct {
		words  wording
		f      history.Func
		answer smr.Result
		want   history.OpType
	}{
		{register, history.CAS, smr.Mismatch, history.Fail},
		{register, history.Write, smr.Mismatch, history.Info},
		{lockMethod(smr.TryAcquire), "try-acquire", smr.Refusal + " 2", history.OK},
		{lockMethod(smr.RequestTicket), "request-ticket", smr.Refusal + " 2", history.Info},
		{lockMethod(smr.Release), unlock, smr.Refusal + " 2", history.Info},
		{lockMethod(smr.Tick), "tick", smr.Refusal + " 2", history.Info},
	} {
		call, op := Call{F: c.f, Value: 1}, history.Op{Type: history.OK}
		c.words.Invoke(call, smr.CommandID{Client: 1, Seq: 1}, &op)
		c.words.Complete(call, c.answer, &op)
		if op.Type != c.want || strings.HasPrefix(op.Error, history.Impossible) != (c.want == history.Info) {
			t.Errorf("%s, answered %q: got %+v, want %s", c.f, c.answer, op, c.want)
		}
	}
}
