package smr

import (
	"cmp"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The methods of one key of KVPrimitive (ADO Figure 4.8).
const (
	Set     Verb = "set"     // key value
	Lookup  Verb = "lookup"  // key: the value, or Nil
	GetMeta Verb = "getmeta" // key: the value's size
)

// The methods of a register that a lock with a timeout guards from afar.
const (
	// FencedWrite is refused once a write with a higher ticket has been taken.
	FencedWrite Verb = "fenced-write" // key ticket value
	FencedRead  Verb = "fenced-read"  // key: the value, or Nil
)

// cell is a value with a number beside it: its size, or the ticket of its writer.
type cell struct {
	value string
	mark  uint64
}

func (c *cell) call(method Verb, args *arguments) Result {
	var next cell
	switch method {
	case Set:
		next.value = args.word()
		next.mark = uint64(len(next.value))
	case FencedWrite:
		next.mark = args.number()
		next.value = args.word()
	}
	switch {
	case !args.sound():
		return Invalid
	case method == GetMeta:
		return numeral(c.mark)
	case method == Lookup || method == FencedRead:
		return Result(cmp.Or(c.value, Nil))
	case method == FencedWrite && next.mark < c.mark:
		return Refusal
	}
	*c = next
	return Done
}

func (c *cell) Code(coder *wire.Coder) {
	wire.String(coder, &c.value)
	wire.Uint(coder, &c.mark)
}
