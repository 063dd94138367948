package diagram

import (
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/results"
)

// Wrap returns a protocol that does exactly what p does, and tells r. Its messages must
// be handed over as they are, and not through an encoding. now reads the replay's clock.
func (r *Recorder) Wrap(p node.Protocol, now func() time.Duration) node.Protocol {
	r.now = now
	wrapped := p
	wrapped.Boot = func(env node.Env) node.Node {
		w := &watched{Recorder: r, id: env.Self()}
		r.begin(w.id, results.ByBoot)
		w.node = p.Boot(&watchedEnv{Env: env, recorder: r, messages: p.Messages, disk: newDisk(r, env)})
		if liar, ok := w.node.(clusters.Corruptible); ok {
			return watchedLiar{w, liar}
		}
		return w
	}
	return wrapped
}

type watched struct {
	*Recorder
	id   node.ID
	node node.Node
}

func (w *watched) Receive(from node.ID, m wire.Message) {
	s := w.begin(w.id, results.ByMessage)
	l, tagged := m.(*letter)
	switch {
	case tagged:
		if m = l.message; l.arrived == 0 {
			l.arrived = w.order
		}
	case s != nil:
		l = &letter{message: m, sender: &step{node: from}}
	}
	if s != nil {
		s.letter = l
	}
	w.node.Receive(from, m)
}

func (w *watched) Request(from node.Client, m wire.Message) {
	if s := w.begin(w.id, results.ByRequest); s != nil {
		c := w.open[from]
		if s.request = (&clientMessage{m, c}); c != nil {
			c.requests = append(c.requests, w.find(s, lead{}))
		}
	}
	w.node.Request(from, m)
}

func (w *watched) Timeout(t node.Timer) {
	w.begin(w.id, results.ByTimer)
	w.node.Timeout(t)
}

type watchedLiar struct {
	*watched
	liar clusters.Corruptible
}

func (w watchedLiar) Behave(c clusters.Conduct) {
	w.begin(w.id, results.ByNemesis)
	w.liar.Behave(c)
}

type watchedEnv struct {
	node.Env
	recorder *Recorder
	messages wire.Table
	disk     *watchedDisk
}

func (e *watchedEnv) Disk() node.Disk { return e.disk }

func (e *watchedEnv) Send(to node.ID, m wire.Message) {
	r := e.recorder
	s := r.current
	if s == &r.idle {
		e.Env.Send(to, m)
		return
	}
	if raw, ok := m.(*wire.Raw); ok {
		decoded, err := e.messages.Decode(raw.Data)
		if err != nil {
			e.Env.Send(to, m)
			return
		}
		m = decoded
	}
	l := &letter{message: m, sender: s, to: to}
	s.sent = append(s.sent, l)
	e.Env.Send(to, l)
}

func (e *watchedEnv) Reply(to node.Client, m wire.Message) {
	r := e.recorder
	if s, c := r.current, r.open[to]; c != nil && s != &r.idle {
		s.answers = append(s.answers, clientMessage{m, c})
		c.answers = append(c.answers, r.find(s, lead{}))
	}
	e.Env.Reply(to, m)
}

// watchedDisk relies on there being one write at a time.
type watchedDisk struct {
	node.Disk
	recorder *Recorder
	writer   *step
	done     func(error)
	finish   func(error)
}

func newDisk(r *Recorder, env node.Env) *watchedDisk {
	d := &watchedDisk{Disk: env.Disk(), recorder: r}
	d.finish = func(err error) {
		if s := r.begin(env.Self(), results.ByDisk); s != nil && d.writer != &r.idle {
			s.writer = d.writer
		}
		d.done(err)
	}
	return d
}

func (d *watchedDisk) Append(data []byte, done func(error)) {
	d.writer, d.done = d.recorder.current, done
	d.Disk.Append(data, d.finish)
}

func (d *watchedDisk) Replace(data []byte, done func(error)) {
	d.writer, d.done = d.recorder.current, done
	d.Disk.Replace(data, d.finish)
}
