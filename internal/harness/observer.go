package harness

import (
	"errors"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func (r *run) note(kind history.IncidentType, id node.ID, text string) {
	r.incident(&history.Incident{Time: r.loop.Now(), Type: kind, Nodes: node.SetOf(id).Names(), Text: text})
}

// Event implements clusters.Observer.
func (r *run) Event(e *history.Event) {
	top := r.top()
	e.Time, e.Object = r.loop.Now(), r.object
	top.event(e)
	r.nemesis.Event(e)
	if top.opts.Event != nil {
		top.opts.Event(e)
	}
}

func (r *run) operation(op *history.Op) {
	r.op(op)
	if r.opts.Op != nil {
		r.opts.Op(op)
	}
}

// Log implements clusters.Observer.
func (r *run) Log(id node.ID, line string) {
	if w := r.top().writer; w != nil {
		w.Log(id.Name().In(r.object), r.loop.Now(), line)
	}
}

// Exited implements clusters.Observer.
func (r *run) Exited(id node.ID, e clusters.Exit) {
	r.nemesis.Exited(id, e)
}

// Trouble implements clusters.Observer.
func (r *run) Trouble(err error) {
	r.note(history.Trouble, 0, err.Error())
	if top := r.top(); errors.Is(err, clusters.ErrBackend) && top.failure == nil {
		top.failure = err
		top.end()
	}
}
