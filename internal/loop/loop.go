// Package loop runs events and coroutines on one thread, in virtual or real
// time. Everything that drives a run (clients, nemeses, the nodes' hosts) is
// written once against a Loop and needs no locks. On a virtual Loop the order of
// all steps follows from the program alone, which makes a simulation replayable.
package loop

import (
	"sync"
	"time"
)

// Event is something to do at a certain time.
type Event interface{ Fire() }

// call adapts a function to an Event.
type call func()

func (f call) Fire() { f() }

// Loop is a scheduler. Only Post may be called from outside its thread.
type Loop struct {
	now     time.Duration
	queue   queue
	ready   []*Task
	tasks   []*Task
	stopped bool

	// epoch is zero in virtual time, and while a real clock is held.
	epoch  time.Time
	mu     sync.Mutex
	inbox  []func()
	posted chan struct{}
}

// NewVirtual returns a Loop whose clock jumps from each event to the next.
func NewVirtual() *Loop { return &Loop{} }

// NewReal returns a Loop whose clock is the time since this call.
func NewReal() *Loop { return &Loop{epoch: time.Now(), posted: make(chan struct{}, 1)} }

// NewHeld returns a real Loop whose clock stands at zero until Begin. Meanwhile it takes
// posts and events that are due, so a task may Await but must not Sleep.
func NewHeld() *Loop { return &Loop{posted: make(chan struct{}, 1)} }

// Begin lets a clock that is held run. It does nothing to any other.
func (l *Loop) Begin() {
	if l.posted != nil && l.epoch.IsZero() {
		l.epoch = time.Now()
	}
}

func (l *Loop) elapsed() time.Duration {
	if l.epoch.IsZero() {
		return 0
	}
	return time.Since(l.epoch)
}

// Now returns the time at which the current step began.
func (l *Loop) Now() time.Duration { return l.now }

// At fires e at time t, after the events already due then.
func (l *Loop) At(t time.Duration, e Event) { l.queue.push(max(t, l.now), e) }

// After calls f when d has passed.
func (l *Loop) After(d time.Duration, f func()) { l.At(l.now+d, call(f)) }

// Post makes a real Loop call f. Any goroutine may call it, and it never blocks.
// Calls from one goroutine keep their order.
func (l *Loop) Post(f func()) {
	l.mu.Lock()
	l.inbox = append(l.inbox, f)
	l.mu.Unlock()
	select {
	case l.posted <- struct{}{}:
	default:
	}
}

// Stop makes Run return after the current step.
func (l *Loop) Stop() { l.stopped = true }

// Run takes steps until Stop is called or, in virtual time, none are left. It
// then unwinds the tasks that have not returned.
func (l *Loop) Run() {
	defer l.unwind()
	if l.posted != nil {
		l.runReal()
		return
	}
	for l.runReady(); !l.stopped && len(l.queue.heap) > 0; l.runReady() {
		var e Event
		l.now, e = l.queue.pop()
		e.Fire()
	}
}

func (l *Loop) runReal() {
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for !l.stopped {
		l.mu.Lock()
		inbox := l.inbox
		l.inbox = nil
		l.mu.Unlock()
		for _, f := range inbox {
			l.stepReal(call(f))
		}
		l.stepReal(call(func() {}))
		for due := l.now; !l.stopped && len(l.queue.heap) > 0 && l.queue.heap[0].at <= due; {
			_, e := l.queue.pop()
			l.stepReal(e)
		}
		if l.stopped {
			return
		}
		wait := time.Hour
		if len(l.queue.heap) > 0 {
			wait = l.queue.heap[0].at - l.elapsed()
		}
		alarm.Reset(wait)
		select {
		case <-alarm.C:
		case <-l.posted:
		}
	}
}

func (l *Loop) stepReal(e Event) {
	if l.stopped {
		return
	}
	l.now = l.elapsed()
	e.Fire()
	l.runReady()
}

func (l *Loop) runReady() {
	for i := 0; i < len(l.ready) && !l.stopped; i++ {
		l.ready[i].resume()
	}
	l.ready = l.ready[:0]
}

func (l *Loop) unwind() {
	for len(l.tasks) > 0 {
		t := l.tasks[len(l.tasks)-1]
		t.stop()
		t.finish()
	}
}
