package linearizable

import (
	"fmt"
	"runtime/debug"
	"sync/atomic"
)

// panicBox carries a panic to the goroutine that asked for the check. Left where
// it is, a panic ends the process with exit code 2, which means unknown.
type panicBox struct{ first atomic.Pointer[string] }

func (b *panicBox) run(work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			b.first.CompareAndSwap(nil, new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
		}
	}()
	work()
}

func (b *panicBox) full() bool { return b.first.Load() != nil }

func (b *panicBox) rethrow() {
	if b.full() {
		panic(*b.first.Load())
	}
}
