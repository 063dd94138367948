package workloads

import (
	"cmp"
	"strconv"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Application is a workload whose calls are procedures of several steps: a DApp, in the
// words of ADO §4.4. Its value is the state that the clients of one run share.
type Application interface {
	source
	// run carries out a procedure, and leaves no operation open unless the session is gone.
	run(s *session, c Call)
}

// Object is the way to one consensus group of an application that has several.
type Object struct {
	Name string
	// Dial and Nodes are those of Options, for this group.
	Dial  func(node.Client, func() node.Set) client.Caller
	Nodes func() node.Set
}

// link is one client's way to one Object.
type link struct {
	caller client.Caller
	served node.ID
}

// session is one procedure under way.
type session struct {
	*worker
	t *loop.Task
	// first is the node to ask first.
	first node.ID
	began time.Duration
	// gone says why the procedure cannot go on, once it cannot. No more steps are taken
	// then, so a procedure need only ask before it acts on a result.
	gone string
	// decides says that the next method is the one by which the procedure takes effect.
	decides bool
}

// noService is why a procedure is given up when a healed cluster does not serve it.
const noService = "no service"

// perform reports whether a procedure was served.
func (w *worker) perform(t *loop.Task, c Call, first node.ID) bool {
	s := &session{worker: w, t: t, first: first, began: t.Now()}
	w.opts.Application.run(s, c)
	switch {
	case w.op.Type == history.Invoke:
		w.op.Type, w.op.Error = history.Info, s.gone
		w.complete(t.Now())
	case s.gone == died:
		w.reincarnate()
	}
	w.unserved = w.unserved || s.gone == noService
	return s.gone != noService
}

// begin records the procedure's invocation.
func (s *session) begin(f history.Func, value history.Value, readOnly bool) {
	s.op = history.Op{Type: history.Invoke, Process: s.process, F: f, Value: value, ReadOnly: readOnly}
	s.record(s.t.Now())
}

// succeed records its completion, unless the session is gone.
func (s *session) succeed(value history.Value) {
	if s.gone == "" {
		s.op.Type, s.op.Value = history.OK, value
		s.complete(s.t.Now())
	}
}

// fail records that it had no effect, unless the session is gone.
func (s *session) fail(why string) {
	if s.gone == "" {
		s.op.Type, s.op.Error = history.Fail, why
		s.complete(s.t.Now())
	}
}

// goesOn reports whether another step may be tried. Under faults a procedure waits for
// as long as they last, as ADO's exactly-once calls do.
func (s *session) goesOn() bool {
	const scriptedTimeouts = 100
	now := s.t.Now()
	if s.stopped || s.closing() && now >= max(s.closed, s.began)+s.patience || s.busy && now >= s.began+scriptedTimeouts*s.opts.Timeout {
		s.gone = cmp.Or(s.gone, noService)
	}
	return s.gone == ""
}

// roundEnd returns when a client that begins to wait now has waited long enough.
func (s *session) roundEnd() time.Duration { return s.deadline(s.t) }

// stepped follows each step. To ask for a lock in vain is none, or most clients would be
// struck while they wait.
func (s *session) stepped(verb smr.Verb, result smr.Result) {
	waits := verb == smr.Tick || (verb == smr.TryAcquire || verb == smr.Poll) && refused(result)
	if !waits && s.gone == "" && !s.survives(s.t) {
		s.gone = died
	}
}

// call calls a method of an object exactly once, and returns "" if the session is gone.
func (s *session) call(object int, verb smr.Verb, key string, args ...string) smr.Result {
	return s.invoke(object, true, verb, key, args)
}

// do is call for a method that returns nothing.
func (s *session) do(object int, verb smr.Verb, key string, args ...string) {
	result := s.call(object, verb, key, args...)
	s.expect(result == smr.Done, result)
}

// number reads a result that must be one.
func (s *session) number(result smr.Result) int64 {
	n, err := strconv.ParseInt(string(result), 10, 60)
	s.expect(err == nil, result)
	return n
}

// expect ends the procedure unless a result is one that its method has.
func (s *session) expect(sound bool, result smr.Result) {
	if !sound && s.gone == "" {
		s.gone = impossible(result)
	}
}

// invoke is call, but unless it is to insist it gives up after a round, and returns "" then too.
func (s *session) invoke(object int, insist bool, verb smr.Verb, key string, args []string) smr.Result {
	if !s.goesOn() {
		return ""
	}
	s.id.Seq++
	o, l := &s.opts.Objects[object], &s.links[object]
	command := smr.NewCommand(s.id, verb, append([]string{key}, args...)...)
	to := cmp.Or(s.first, s.pick(l.served, o.Nodes))
	line := methodLine(o.Name, verb, command, args)
	line.Process, line.Node, s.first, s.step = s.process, to.Name(), 0, command
	s.recordMethod(&line, s.t.Now())
	outcome := l.caller.Call(s.t, command, to, s.roundEnd())
	for insist && outcome.Status != client.Executed && s.goesOn() {
		outcome = l.caller.Call(s.t, command, o.Nodes().Pick(s.rand), s.roundEnd())
	}
	line.Type, line.Error, line.Node, l.served = history.Info, timedOut, outcome.Node.Name(), 0
	if outcome.Status == client.Executed {
		line.Type, line.Error, l.served = history.OK, "", outcome.Node
		if outcome.Result != smr.Done {
			line.Value = resultValue(outcome.Result)
		}
	}
	if s.recordMethod(&line, s.t.Now()); s.decides && line.Type == history.OK && !refused(outcome.Result) {
		s.op.Command = line.Command
	}
	s.decides = false
	s.expect(outcome.Result != smr.Invalid, outcome.Result)
	if s.stepped(verb, outcome.Result); s.gone != "" {
		return ""
	}
	return outcome.Result
}

// methodLine returns a method's invocation. Its key is the object, and its value the
// arguments after the key.
func methodLine(object string, verb smr.Verb, command smr.Command, args []string) history.Op {
	line := history.Op{
		Type: history.Invoke, F: history.Func(verb), Key: new(history.String(object)), Command: string(command), ReadOnly: command.ReadOnly(),
	}
	if verb == smr.Balance {
		line.F = history.Read
	}
	if len(args) == 1 {
		line.Value = resultValue(smr.Result(args[0]))
	} else if len(args) > 1 {
		line.Value = wordValues(args)
	}
	return line
}
