package loop

import (
	"fmt"
	"runtime/debug"
)

// Panic is a recovered panic with the stack on which it was raised, which would
// otherwise be lost on the way out of a coroutine.
type Panic struct {
	Message string
	Stack   string
}

// NewPanic wraps what recover returned. Call it from the deferred function.
func NewPanic(recovered any) *Panic {
	if p, ok := recovered.(*Panic); ok {
		return p
	}
	return &Panic{Message: fmt.Sprint(recovered), Stack: string(debug.Stack())}
}

func (p *Panic) Error() string { return "panic: " + p.Message + "\n" + p.Stack }
