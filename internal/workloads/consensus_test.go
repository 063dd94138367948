package workloads

import (
	"math/rand/v2"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

func TestConsensusContestsKeysAndClosesWithANewOne(t *testing.T) {
	w, r := consensusKind().New(settings.Values{"keys": "2", "proposals": "4"}), rand.New(rand.NewPCG(1, 1))
	keys, values := map[int64]bool{}, map[int64]bool{}
	for range 1000 {
		c := w.Draw(r)
		w.Invoke(c, smr.CommandID{Client: 1, Seq: 1}, &history.Op{})
		keys[c.Key], values[c.Value] = true, true
	}
	closing := w.Closing()
	for _, c := range closing {
		values[c.Value] = true
	}
	if len(keys) < 200 || len(keys) > 300 || len(values) != 1000+len(closing) || keys[closing[len(closing)-1].Key] {
		t.Errorf("1000 calls had %d keys and, with the closing calls %v, %d values", len(keys), closing, len(values))
	}
}

func TestOnlyTheProposalThatWonCountsAsAWrite(t *testing.T) {
	w, c := consensusKind().New(settings.Values{"keys": "1", "proposals": "1"}), Call{F: Propose, Key: 3, Value: 7}
	for result, want := range map[smr.Result]struct {
		kind     history.OpType
		value    string
		readOnly bool
	}{"7": {history.OK, "[3 7]", false}, "5": {history.OK, "[3 5]", true}, smr.Invalid: {history.Info, "[3 7]", false}} {
		var op history.Op
		if key, value, ok := w.Invoke(c, smr.CommandID{Client: 1, Seq: 1}, &op).Proposal(); !ok || key != "3" || value != "7" {
			t.Fatalf("the command proposes %q for %q", value, key)
		}
		op.Type = history.OK
		if w.Complete(c, result, &op); op.Type != want.kind || op.Value.String() != want.value || op.ReadOnly != want.readOnly {
			t.Errorf("the result %q gave %+v", result, op)
		}
	}
}
