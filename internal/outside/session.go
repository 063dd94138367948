package outside

import (
	"context"
	"fmt"
	"time"

	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

var errHung = fmt.Errorf("%w: it hung, and gave no answer", ErrBroken)

// session is one Client, which is closed when the context ends.
type session struct {
	ctx     context.Context
	end     context.CancelFunc
	node    node.ID
	members node.Set
	client  Client
}

// await runs work on a goroutine of its own, and gives up on work that hangs.
func (s *session) await(t *loop.Task, timeout, limit time.Duration, work func(context.Context) (Reply, error)) (Reply, error) {
	var (
		done  bool
		reply Reply
		err   error
	)
	go func() {
		ctx, cancel := context.WithTimeout(s.ctx, timeout)
		defer cancel()
		r, e := guard(ctx, work)
		t.Loop().Post(func() {
			done, reply, err = true, r, e
			t.Wake()
		})
	}()
	for deadline := t.Now() + limit; !done; t.Park(deadline) {
		if t.Now() >= deadline {
			return Reply{}, fmt.Errorf("%w for %v: it must answer within its timeout, if only that it does not know", errHung, limit)
		}
	}
	return reply, err
}

func guard(ctx context.Context, work func(context.Context) (Reply, error)) (reply Reply, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: it panicked: %v", ErrBroken, p)
		}
	}()
	return work(ctx)
}
