package bft

import (
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	// MaxBatch is the most orders in a Batch.
	MaxBatch = 256
	// MaxOrder is the most bytes in a command and its signature.
	MaxOrder = 1024
)

// Order is a command with its client's signature, so that no leader can invent one.
type Order struct {
	Command   smr.Command
	Signature node.Signature
}

// Code implements wire.Message.
func (o *Order) Code(c *wire.Coder) {
	wire.String(c, &o.Command)
	wire.String(c, &o.Signature)
}

func (o Order) oversized() bool { return len(o.Command)+len(o.Signature) > MaxOrder }

// Batch is what one round decides. The empty Batch is a no-op.
type Batch []Order

// Code implements wire.Message.
func (b *Batch) Code(c *wire.Coder) { wire.Slice(c, (*[]Order)(b), wire.Struct) }

// Fits reports whether the batch and its orders are within bounds.
func (b Batch) Fits() bool { return len(b) <= MaxBatch && !slices.ContainsFunc(b, Order.oversized) }

// Value returns the batch as it stands in the trace.
func (b Batch) Value() string {
	switch len(b) {
	case 0:
		return history.NoopValue
	case 1:
		return string(b[0].Command)
	}
	commands := make([]string, len(b))
	for i, o := range b {
		commands[i] = string(o.Command)
	}
	return strings.Join(commands, history.BatchSeparator)
}

// Service is a replica's side of its clients. They send each command, reads too, to
// every replica, and repeat it until enough of them agree on the result. The Service
// holds the orders that wait, executes each once, and answers.
type Service struct {
	env     node.Env
	machine *smr.Machine
	// waiting is in order of arrival, and has at most one order of each client.
	waiting []waiting
	buf     []byte
}

type waiting struct {
	Order
	id smr.CommandID
}

// NewService returns the empty state.
func NewService(env node.Env) *Service { return &Service{env: env, machine: smr.NewMachine()} }

// Request takes a client's message, and reports whether a new order now waits.
func (s *Service) Request(m wire.Message) bool {
	r, ok := m.(*smr.Request)
	return ok && s.Admit(Order{r.Command, r.Signature})
}

// Admit is Request for an order from anywhere. One that was executed is answered again.
func (s *Service) Admit(o Order) bool {
	id := o.Command.ID()
	if seq, result := s.machine.Last(id.Client); id.Seq <= seq {
		if id.Seq == seq && seq > 0 {
			s.answer(id, result)
		}
		return false
	}
	i := slices.IndexFunc(s.waiting, func(w waiting) bool { return w.id.Client == id.Client })
	if i >= 0 && s.waiting[i].id.Seq >= id.Seq || o.oversized() || !s.signed(o) {
		return false
	}
	if i >= 0 {
		s.waiting = slices.Delete(s.waiting, i, i+1)
	}
	s.waiting = append(s.waiting, waiting{o, id})
	return true
}

func (s *Service) signed(o Order) bool {
	s.buf = append(s.buf[:0], o.Command...)
	return s.env.Keys().Verify(node.Clients, s.buf, o.Signature)
}

// Genuine reports whether a batch is within bounds and holds only what clients sent.
func (s *Service) Genuine(b Batch) bool {
	return b.Fits() && !slices.ContainsFunc(b, func(o Order) bool {
		return !slices.ContainsFunc(s.waiting, func(w waiting) bool { return w.Order == o }) && !s.signed(o)
	})
}

// Oldest returns the command that has waited longest, or "" if none waits. A leader
// that passes over it for too long must go, however busy it seems.
func (s *Service) Oldest() smr.Command {
	if len(s.waiting) == 0 {
		return ""
	}
	return s.waiting[0].Command
}

// Batch returns up to limit waiting orders, the oldest first, less those that
// underWay picks out. That may be nil.
func (s *Service) Batch(limit int, underWay func(smr.Command) bool) Batch {
	var b Batch
	for _, w := range s.waiting {
		if len(b) < min(limit, MaxBatch) && (underWay == nil || !underWay(w.Command)) {
			b = append(b, w.Order)
		}
	}
	return b
}

// Execute applies a decided batch and answers its clients.
func (s *Service) Execute(b Batch) {
	for _, o := range b {
		if result, ok := s.machine.Apply(o.Command); ok {
			s.answer(o.Command.ID(), result)
		}
	}
	s.dropExecuted()
}

func (s *Service) dropExecuted() {
	s.waiting = slices.DeleteFunc(s.waiting, func(w waiting) bool {
		seq, _ := s.machine.Last(w.id.Client)
		return w.id.Seq <= seq
	})
}

// answer names the command by its number, as a replica may never have seen the request.
func (s *Service) answer(id smr.CommandID, result smr.Result) {
	s.env.Reply(id.Client, &smr.Reply{Attempt: smr.Attempt(id.Seq), Result: result})
}

// Snapshot returns the state. Honest replicas that have executed the same agree on it.
func (s *Service) Snapshot() smr.Snapshot { return s.machine.Snapshot() }

// Restore replaces the state. After an error it is as it was.
func (s *Service) Restore(state smr.Snapshot) error {
	machine, err := smr.Restore(state)
	if err == nil {
		s.machine = machine
		s.dropExecuted()
	}
	return err
}
