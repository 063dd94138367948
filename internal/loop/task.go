package loop

import (
	"errors"
	"iter"
	"slices"
	"time"
)

// Task is straight-line code that takes turns with the rest of its Loop. Its
// blocking methods may be called only by the task itself.
type Task struct {
	loop    *Loop
	next    func() (struct{}, bool)
	stop    func()
	yield   func(struct{}) bool
	timer   *Timer
	woken   bool
	done    bool
	joiners []*Task
}

// errUnwind ends a task that is still blocked when its loop stops.
var errUnwind = errors.New("the loop has stopped")

// Go starts a task, which first runs after the current step.
func (l *Loop) Go(body func(*Task)) *Task {
	t := &Task{loop: l}
	t.timer = l.NewTimer(t.Wake)
	t.next, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if p := recover(); p != nil {
				if err, ok := p.(error); !ok || !errors.Is(err, errUnwind) {
					panic(NewPanic(p))
				}
			}
		}()
		t.yield = yield
		body(t)
	})
	l.tasks = append(l.tasks, t)
	t.Wake()
	return t
}

// Now returns the loop's time.
func (t *Task) Now() time.Duration { return t.loop.now }

// Loop returns the loop on which t runs.
func (t *Task) Loop() *Loop { return t.loop }

// Wake ends t's Park after the current step.
func (t *Task) Wake() {
	if !t.woken && !t.done {
		t.woken = true
		t.loop.ready = append(t.loop.ready, t)
	}
}

// Park blocks until Wake or the deadline. It may also return for no reason, so
// call it in a loop around a condition.
func (t *Task) Park(deadline time.Duration) {
	t.timer.Set(deadline)
	if !t.yield(struct{}{}) {
		panic(errUnwind)
	}
	t.timer.Set(Never)
}

// Sleep blocks for d.
func (t *Task) Sleep(d time.Duration) {
	for until := t.Now() + d; t.Now() < until; {
		t.Park(until)
	}
}

// Join blocks until the others have returned.
func (t *Task) Join(others ...*Task) {
	for _, o := range others {
		o.joiners = append(o.joiners, t)
		for !o.done {
			t.Park(Never)
		}
	}
}

// Await runs blocking work on a goroutine of its own, while a real Loop goes on.
// A panic in the work is raised again in the task.
func (t *Task) Await(work func() error) error {
	var (
		done     bool
		err      error
		panicked *Panic
	)
	go func() {
		defer func() {
			if p := recover(); p != nil {
				panicked = NewPanic(p)
			}
			t.loop.Post(func() {
				done = true
				t.Wake()
			})
		}()
		err = work()
	}()
	for !done {
		t.Park(Never)
	}
	if panicked != nil {
		panic(panicked)
	}
	return err
}

func (t *Task) resume() {
	t.woken = false
	if t.done {
		return
	}
	if _, alive := t.next(); !alive {
		t.finish()
	}
}

func (t *Task) finish() {
	t.done = true
	t.loop.tasks = slices.DeleteFunc(t.loop.tasks, func(o *Task) bool { return o == t })
	for _, j := range t.joiners {
		j.Wake()
	}
}
