package workloads

import (
	"fmt"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// The values of the option lock: ADO's CASLock (Figure 4.9), TicketLock and TimeoutLock
// (Figure A.1).
const (
	casLock     = "cas"
	ticketLock  = "ticket"
	timeoutLock = "timeout"
)

func lockOption() settings.Option {
	kinds := []string{casLock, ticketLock, timeoutLock}
	return settings.Option{
		Name: "lock", Default: casLock, Check: settings.OneOf(kinds...), Draws: kinds,
		Help: "the kind of lock: cas goes to whoever asks first, ticket to those who wait in turn, and timeout is also taken from a silent holder",
	}
}

// locking is the clients' side of the locks of a run. Each procedure is an owner of its
// own, so a client that dies never gets its lock back.
type locking struct {
	kind string
	// locks moves on from a lock at which a client died, since that may block it for good.
	locks window
	// dead holds the process of each owner that died.
	dead map[string]history.Process
	// nextTick holds when each lock's clock is next due.
	nextTick map[int64]time.Duration
	reported map[int64]bool
}

func newLocking(v settings.Values, locks window) locking {
	return locking{kind: v["lock"], locks: locks, dead: map[string]history.Process{}, nextTick: map[int64]time.Duration{}, reported: map[int64]bool{}}
}

// tenure is one owner's dealings with one lock.
type tenure struct {
	*session
	lock, owner int64
	// ask calls a method of the lock, and returns "" if no answer came.
	ask func(smr.Verb) smr.Result
}

func refused(r smr.Result) bool { return strings.HasPrefix(string(r), string(smr.Refusal)) }

func granted(r smr.Result) bool { return r != "" && !refused(r) }

// hold runs the critical section with the lock's ticket, and reports whether it came to that.
func (l *locking) hold(t tenure, critical func(ticket smr.Result)) bool {
	l.locks.use(t.lock)
	process := t.process
	ticket := l.acquire(t)
	if ticket != "" {
		critical(ticket)
	}
	// Also without the lock: a ticket may be waiting, or an attempt in doubt.
	for t.goesOn() && t.ask(smr.Release) == "" {
		t.relent(t.t)
	}
	if t.gone == died && l.kind != timeoutLock {
		l.dead[word(t.owner)] = process
		l.locks.retire(t.lock)
	}
	return ticket != ""
}

// acquire waits for a round. The closing calls have the lock to themselves, so they wait
// until they get it or see that nobody ever will.
func (l *locking) acquire(t tenure) smr.Result {
	verb, giveUp := smr.TryAcquire, t.roundEnd()
	if l.kind == ticketLock {
		verb = smr.RequestTicket
	}
	for pause := t.opts.Timeout / 64; t.goesOn() && (t.alone || t.t.Now() < giveUp); pause = min(2*pause, t.opts.Timeout/4) {
		switch result := t.ask(verb); {
		case verb == smr.RequestTicket && result != "":
			verb = smr.Poll
			continue
		case granted(result):
			return result
		case t.alone && l.blocked(t, result):
			return ""
		case l.kind == timeoutLock && result != "" && t.t.Now() >= l.nextTick[t.lock]:
			// Those who wait drive the lock's clock, since nobody else needs it.
			l.nextTick[t.lock] = t.t.Now() + t.opts.Timeout/2
			t.ask(smr.Tick)
		}
		t.t.Sleep(t.backoff(pause))
	}
	return ""
}

// blocked reports whether the lock itself names a dead owner as its holder, and says so once.
func (l *locking) blocked(t tenure, refusal smr.Result) bool {
	process, dead := l.dead[strings.TrimPrefix(string(refusal), string(smr.Refusal)+" ")]
	if dead && !l.reported[t.lock] {
		l.reported[t.lock] = true
		t.opts.Blocked(fmt.Sprintf("lock %d is blocked by design: its holder, process %d, crashed, and a %s lock is never taken from its holder", t.lock, process, l.kind))
	}
	return dead
}
