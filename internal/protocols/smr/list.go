package smr

import (
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The methods of a queue, of a set that only grows, and of ADO's DVector.
const (
	Enqueue Verb = "enqueue" // key item
	Dequeue Verb = "dequeue" // key: the oldest item, or Nil
	Include Verb = "include" // key item
	Members Verb = "members" // key: the items, as words
	Append  Verb = "append"  // key item: its index
	Insert  Verb = "insert"  // key index item, in place of the item there
	Get     Verb = "get"     // key index: the item, or Nil
)

// list is the state of all three.
type list struct{ items []string }

func (l *list) call(method Verb, args *arguments) Result {
	var (
		index uint64
		item  string
	)
	if method == Insert || method == Get {
		index = args.number()
	}
	if method != Dequeue && method != Members && method != Get {
		item = args.word()
	}
	size := uint64(len(l.items))
	if !args.sound() || method == Insert && index >= size {
		return Invalid
	}
	switch method {
	case Enqueue:
		l.items = append(l.items, item)
	case Include:
		if i, found := slices.BinarySearch(l.items, item); !found {
			l.items = slices.Insert(l.items, i, item)
		}
	case Members:
		return Result(strings.Join(l.items, " "))
	case Append:
		l.items = append(l.items, item)
		return numeral(size)
	case Insert:
		l.items[index] = item
	default:
		if index >= size {
			return Nil
		}
		if item = l.items[index]; method == Dequeue {
			l.items = l.items[1:]
		}
		return Result(item)
	}
	return Done
}

func (l *list) Code(c *wire.Coder) { wire.Slice(c, &l.items, wire.String) }
