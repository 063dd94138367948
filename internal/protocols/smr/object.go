package smr

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// object is a replicated object other than a register. Each method's first argument is
// the key that names its object, and touches no other, so a protocol may keep a
// Machine for each key. Its zero value is the object before any method.
type object interface {
	// call runs a method, given the arguments after the key.
	call(method Verb, args *arguments) Result
	wire.Message
}

// class is a type of object. Objects of different classes may share a key.
type class uint8

const (
	noClass class = iota
	queueClass
	setClass
	vectorClass
	accountClass
	storeClass
	fencedClass
	lockClass
	managerClass
	classes
)

func (c class) new() object {
	switch c {
	case queueClass, setClass, vectorClass:
		return &list{}
	case accountClass:
		return &account{}
	case storeClass, fencedClass:
		return &cell{}
	case lockClass:
		return &lock{}
	default:
		return &manager{}
	}
}

// method returns the class that has v as a method, and whether v only reads.
func (v Verb) method() (c class, readOnly bool) {
	switch v {
	case Enqueue, Dequeue:
		return queueClass, false
	case Include, Members:
		return setClass, v == Members
	case Append, Insert, Get:
		return vectorClass, v == Get
	case Add, Deposit, Withdraw, Balance:
		return accountClass, v == Balance
	case Set, Lookup, GetMeta:
		return storeClass, v != Set
	case FencedWrite, FencedRead:
		return fencedClass, v == FencedRead
	case TryAcquire, RequestTicket, Poll, Release, Checkin, Tick, GuardedWrite:
		return lockClass, v == Poll
	case Fence, Prepare, Decide, RemoveAfter, Transactions:
		return managerClass, v == Transactions
	}
	return noClass, v == Read
}

// Refusal opens the result of a method that declined to act.
const Refusal Result = "no"

// Words returns the parts of a result that has several.
func (r Result) Words() []string { return strings.Fields(string(r)) }

func numeral(n uint64) Result { return Result(strconv.FormatUint(n, 10)) }

// arguments hands out a method's arguments in turn. A method takes all of them, and
// asks whether they were sound, before it changes anything.
type arguments struct {
	rest string
	bad  bool
}

func (a *arguments) word() string {
	word, rest := cutWord(a.rest)
	a.rest, a.bad = rest, a.bad || word == ""
	return word
}

// number has 32 bits, so that no sum of a run's numbers overflows.
func (a *arguments) number() uint64 {
	n, err := strconv.ParseUint(a.word(), 10, 32)
	a.bad = a.bad || err != nil
	return n
}

func (a *arguments) sound() bool { return !a.bad && a.rest == "" }

type objectName struct {
	class class
	key   string
}

// objects holds those that a method other than a read has been called on.
type objects map[objectName]object

func (m *Machine) call(verb Verb, key, rest string) Result {
	c, readOnly := verb.method()
	if c == noClass || key == "" {
		return Invalid
	}
	name := objectName{c, key}
	o, exists := m.objects[name]
	if !exists {
		o = c.new()
	}
	result := o.call(verb, &arguments{rest: rest})
	if !exists && !readOnly && result != Invalid {
		if m.objects == nil {
			m.objects = objects{}
		}
		m.objects[name] = o
	}
	return result
}

// Code implements wire.Message.
func (all *objects) Code(c *wire.Coder) {
	var names []objectName
	if len(*all) > 0 {
		names = slices.SortedFunc(maps.Keys(*all), func(a, b objectName) int {
			return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.key, b.key))
		})
	}
	wire.Slice(c, &names, func(c *wire.Coder, name *objectName) {
		wire.Uint(c, &name.class)
		wire.String(c, &name.key)
		if c.Reading() {
			if c.Require(name.class > noClass && name.class < classes); *all == nil {
				*all = objects{}
			}
			(*all)[*name] = name.class.new()
		}
		(*all)[*name].Code(c)
	})
}
