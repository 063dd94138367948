package client

import (
	"time"

	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// oncer is a Caller that can tell an attempt that was refused from one that is in doubt.
type oncer interface {
	callOnce(t *loop.Task, c smr.Command, first node.ID, deadline, wait time.Duration) Outcome
}

// Once is Call with no retry: it gives up as soon as the command may have had an effect
// and no answer has come after about wait, which is at least a timeout. A Caller that cannot
// tell just gets that long.
func Once(t *loop.Task, caller Caller, c smr.Command, first node.ID, deadline, wait time.Duration) Outcome {
	if o, ok := caller.(oncer); ok {
		return o.callOnce(t, c, first, deadline, wait)
	}
	return caller.Call(t, c, first, min(deadline, t.Now()+wait))
}
