package smr

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The methods of ADO's three locks (Figures 4.9 and A.1). An owner is a number above 0.
// Those that ask whether the owner holds the lock return its ticket, which rises from
// holder to holder, or else Refusal and the holder, which is 0 if there is none.
const (
	// TryAcquire is CASLock's and TimeoutLock's: it takes the lock if that is free.
	TryAcquire Verb = "try-acquire" // key owner
	// RequestTicket and Poll are TicketLock's requestTkt and tryAcquire.
	RequestTicket Verb = "request-ticket" // key owner
	Poll          Verb = "poll"           // key owner
	// Release also takes back the ticket of an owner that is tired of waiting.
	Release Verb = "release" // key owner
	Checkin Verb = "checkin" // key owner
	Tick    Verb = "tick"    // key
	// GuardedWrite stands for a write that is taken only from the holder.
	GuardedWrite Verb = "guarded-write" // key owner
)

// leaseTicks is TimeoutLock's TIMEOUT: a holder outlasts so many ticks and no more.
const leaseTicks = 2

// lock is a line of owners, of which the first holds it. Figure A.1 keeps the number
// being served apart, and starts it at 0 while the first ticket is 1, so that nobody
// is ever served.
type lock struct {
	line []ticket
	// issued is the last ticket's number, and idle the ticks since the holder was heard of.
	issued, idle uint64
}

type ticket struct{ owner, number uint64 }

func (l *lock) call(method Verb, args *arguments) Result {
	if method == Tick {
		return l.tick(args)
	}
	owner := args.number()
	if !args.sound() || owner == 0 {
		return Invalid
	}
	place := slices.IndexFunc(l.line, func(t ticket) bool { return t.owner == owner })
	if place < 0 && (method == RequestTicket || method == TryAcquire && len(l.line) == 0) {
		l.issued++
		place, l.line = len(l.line), append(l.line, ticket{owner, l.issued})
	}
	switch {
	case method == RequestTicket:
		return Done
	case method == Release:
		if place >= 0 {
			l.leave(place)
		}
		return Done
	case len(l.line) == 0:
		return Refusal + " 0"
	case place != 0:
		return Refusal + " " + numeral(l.line[0].owner)
	case method == Checkin:
		l.idle = 0
	}
	return numeral(l.line[0].number)
}

func (l *lock) tick(args *arguments) Result {
	if !args.sound() {
		return Invalid
	}
	if len(l.line) > 0 {
		if l.idle++; l.idle > leaseTicks {
			l.leave(0)
		}
	}
	return Done
}

func (l *lock) leave(place int) {
	if l.line = slices.Delete(l.line, place, place+1); place == 0 {
		l.idle = 0
	}
}

func (l *lock) Code(c *wire.Coder) {
	wire.Slice(c, &l.line, func(c *wire.Coder, t *ticket) {
		wire.Uint(c, &t.owner)
		wire.Uint(c, &t.number)
	})
	wire.Uint(c, &l.issued)
	wire.Uint(c, &l.idle)
}
