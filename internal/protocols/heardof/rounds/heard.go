package rounds

import "github.com/adochaos/adochaos/internal/protocols/node"

// Heard is what a process received in one round, field by field and sender by sender.
type Heard struct {
	// From is the paper's heard-of set.
	From          node.Set
	Values, Votes Column
	MRUs          []Vote
}

// NewHeard returns room for a message of each member.
func NewHeard(members node.Set) Heard {
	n := int(members.Nth(members.Len()-1)) + 1
	both := make(Column, 2*n)
	return Heard{Values: both[:n], Votes: both[n:], MRUs: make([]Vote, n)}
}

// Put takes a member's message.
func (h *Heard) Put(from node.ID, m Message) {
	h.From, h.Values[from], h.Votes[from], h.MRUs[from] = h.From.With(from), m.Value, m.Vote, m.MRU
}

func (h *Heard) reset() {
	h.From = 0
	clear(h.Values)
	clear(h.Votes)
	clear(h.MRUs)
}

// Column holds a value for each sender, which is None if it sent none or was not heard.
// Its methods pass over those, and return None if that leaves nothing.
type Column []Value

// Senders returns those who sent a value.
func (c Column) Senders() node.Set { return node.First(len(c)-1) &^ c.sendersOf(None) }

func (c Column) sendersOf(v Value) (s node.Set) {
	for id, w := range c {
		if w == v {
			s = s.With(node.ID(id))
		}
	}
	return s
}

// Smallest returns the smallest value.
func (c Column) Smallest() Value { return c.Above(None) }

// Above returns the smallest value that is larger than floor.
func (c Column) Above(floor Value) Value {
	least := None
	for _, v := range c {
		if v != least && v > floor && (least == None || v < least) {
			least = v
		}
	}
	return least
}

// Commonest returns the smallest of the most frequent values, and who sent it.
func (c Column) Commonest() (best Value, senders node.Set) {
	for _, v := range c {
		if v == None || v == best {
			continue
		}
		if s := c.sendersOf(v); s.Len() > senders.Len() || s.Len() == senders.Len() && v < best {
			best, senders = v, s
		}
	}
	return best, senders
}
