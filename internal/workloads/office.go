package workloads

import (
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/loop"
)

// silentTimeouts is how long a transaction manager may take over one step before the
// next client in line starts another.
const silentTimeouts = 3

// coordinator is a transaction manager. It handles one request at a time, on the task of
// the client that made it, and dies or stalls with that client.
type coordinator struct {
	epoch, timestamp int64
	// ready says that it has recovered, and fenced that it knows of a later one.
	ready, fenced, busy bool
	// heard is when it last took a step.
	heard time.Duration
}

// office is the role of transaction manager, and the line of clients that wait for it.
type office struct {
	// holder is nil until a client starts one.
	holder *coordinator
	epoch  int64
	line   []*loop.Task
}

// enter waits for the client's turn, and returns nil if that takes too long.
func (o *office) enter(s *session) *coordinator {
	o.line = append(o.line, s.t)
	defer func() {
		o.line = slices.DeleteFunc(o.line, func(t *loop.Task) bool { return t == s.t })
		o.callNext()
	}()
	for giveUp := s.roundEnd(); s.t.Now() < giveUp; {
		if o.line[0] != s.t {
			s.t.Park(giveUp)
			continue
		}
		if tm := o.holder; tm != nil && tm.busy {
			if suspect := tm.heard + silentTimeouts*s.opts.Timeout; s.t.Now() < suspect {
				s.t.Park(min(giveUp, suspect))
				continue
			}
			o.holder = nil
		}
		if o.holder == nil {
			o.epoch++
			o.holder = &coordinator{epoch: o.epoch}
		}
		o.holder.busy, o.holder.heard = true, s.t.Now()
		return o.holder
	}
	return nil
}

func (o *office) leave(s *session, tm *coordinator) {
	if tm.busy = false; o.holder == tm && (s.gone != "" || tm.fenced) {
		o.holder = nil
	}
	o.callNext()
}

func (o *office) callNext() {
	if len(o.line) > 0 {
		o.line[0].Wake()
	}
}
