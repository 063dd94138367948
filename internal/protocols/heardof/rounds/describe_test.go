package rounds

import (
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

func TestAMessageIsDescribedByItsTopicAfterItsEncodingToo(t *testing.T) {
	for want, m := range map[string]*envelope{
		`vote: key 7, round 2, vote "x"`:                            {round: 2, message: Message{Vote: "x"}},
		`mru-vote: key 7, round 3, value "y", voted "x" in phase 1`: {round: 3, topic: OfMRU, message: Message{Value: "y", MRU: Vote{1, "x"}}},
		`decision: key 7, round 0, empty`:                           {topic: OfDecision},
	} {
		m.key, m.proposal = key, proposal
		var got envelope
		if err := wire.Decode(wire.Append(nil, m), &got); err != nil {
			t.Fatal(err)
		}
		if kind, fields := got.Describe(); kind+": "+fields != want {
			t.Errorf("got %s: %s, want %s", kind, fields, want)
		}
	}
}
