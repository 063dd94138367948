package loop

import (
	"math"
	"time"
)

// Never is a deadline that does not come.
const Never = time.Duration(math.MaxInt64)

// Timer calls a function at a deadline that may be moved. Moving it later costs
// nothing, which matters for timeouts that every message pushes back.
type Timer struct {
	loop     *Loop
	call     func()
	deadline time.Duration
	// queued is when the loop will next look at this timer. Entries that it holds
	// for other times are stale.
	queued time.Duration
}

// NewTimer returns a stopped timer.
func (l *Loop) NewTimer(call func()) *Timer {
	return &Timer{loop: l, call: call, deadline: Never, queued: Never}
}

// Deadline returns when the timer will go off, or Never.
func (t *Timer) Deadline() time.Duration { return t.deadline }

// Set moves the deadline. Never stops the timer.
func (t *Timer) Set(deadline time.Duration) {
	t.deadline = deadline
	if deadline < t.queued {
		t.queued = deadline
		t.loop.At(deadline, (*timerEntry)(t))
	}
}

type timerEntry Timer

func (e *timerEntry) Fire() {
	t := (*Timer)(e)
	if t.loop.now < t.queued {
		return
	}
	t.queued = Never
	if t.loop.now < t.deadline {
		t.Set(t.deadline)
		return
	}
	t.deadline = Never
	t.call()
}
