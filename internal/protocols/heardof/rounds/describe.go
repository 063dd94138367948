package rounds

import "fmt"

// Topic says what the messages of a sub-round carry. It only names them in a diagram.
type Topic uint8

// The topics.
const (
	OfVote Topic = iota
	OfCandidate
	OfMRU
	OfProposal
	OfDecision
	topics
)

func (t Topic) String() string {
	return [topics]string{"vote", "candidate", "mru-vote", "proposal", "decision"}[t]
}

// Describe lets a diagram of messages show the algorithm's message, and not its wrapping.
func (m *envelope) Describe() (kind, fields string) {
	fields = fmt.Sprintf("key %s, round %d", m.key, m.round)
	if m.message == (Message{}) {
		fields += ", empty"
	}
	if v := m.message.Value; v != None {
		fields += fmt.Sprintf(", value %q", v)
	}
	if v := m.message.Vote; v != None {
		fields += fmt.Sprintf(", vote %q", v)
	}
	if v := m.message.MRU; v.Value != None {
		fields += fmt.Sprintf(", voted %q in phase %d", v.Value, v.Phase)
	}
	return m.topic.String(), fields
}
