package docker

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// guest is the harness's end of one supervisor and the program under it.
type guest struct {
	programs *Programs
	id       node.ID

	// supervisor and launch are guarded by the machine's lock.
	supervisor *process
	launch     control.Launch
	// lines counts the program's lines that were read.
	lines atomic.Uint64

	// The rest belongs to the loop.
	ports map[string]string
	log   tail
	// lastWord is the line of this boot that announces a crash, if there is one.
	lastWord string
	// exit is how this boot ended by itself, and announced that Probe.Log was seen.
	exit      *control.Exit
	announced bool
	tasks     map[uint64]*errand
	lastTask  uint64
}

func (g *guest) boot() { g.lastWord, g.exit, g.announced = "", nil, false }

func (g *guest) supervise(m *machine) (err error) {
	if c := m.cluster; g.supervisor == nil {
		g.supervisor, err = c.run.launch(c.life, m.name, listener{
			stdout: g.hear, stderr: func(line []byte) { m.log(append([]byte("supervisor: "), line...)) },
			ended: func(e ending) { c.trouble(e.failure(m.name)) },
		})
	}
	return err
}

func (g *guest) start(ctx context.Context) error {
	_, err := g.order(ctx, control.Order{Start: &g.launch})
	if why, refused := errors.AsType[refusal](err); refused {
		return fmt.Errorf("%v: %w", g.id, why)
	}
	// The program may have changed the files since.
	g.launch.Files = nil
	return err
}

func (g *guest) order(ctx context.Context, o control.Order) (control.Status, error) {
	if g.supervisor == nil {
		return control.Status{}, fmt.Errorf("%v has not been started", g.id)
	}
	return g.supervisor.command(ctx, control.Command{Order: &o})
}

func (g *guest) signal(ctx context.Context, signal control.Signal) error {
	status, err := g.order(ctx, control.Order{Signal: signal})
	if err == nil && signal == control.Kill {
		return lostBy(g.id, control.CheckHeard(status.Lines, g.lines.Load()))
	}
	return err
}

// hear takes a line of the supervisor's standard output, off the loop.
func (g *guest) hear(line []byte) {
	c := g.programs.cluster
	var news control.News
	if text, is := bytes.CutPrefix(line, []byte(control.NewsPrefix)); is && json.Unmarshal(text, &news) == nil {
		c.post(func() { g.take(news) })
		return
	}
	text, whole := bytes.CutPrefix(line, []byte(control.OutputPrefix))
	if !whole {
		text = bytes.TrimPrefix(line, []byte(control.FragmentPrefix))
	}
	g.lines.Add(1)
	if g.programs.opts.Definition.Traces() {
		switch event, found, err := history.FindEvent(text); {
		case err != nil && whole:
			c.trouble(malformed(g.id, text, err))
		case err != nil:
			c.trouble(fmt.Errorf("%w: %v ended in the middle of an event, %.200q: write each in one piece, with no buffer", clusters.ErrTraceCut, g.id, text))
		case found:
			c.report(g.id, event)
			return
		}
	}
	kept := string(text)
	c.post(func() { g.note(kept) })
}

func (g *guest) note(line string) {
	g.log.add(line)
	if want := g.programs.opts.Definition.Ready.Log; !g.announced && strings.Contains(line, want) {
		g.announced = true
	}
	if g.lastWord == "" && (strings.Contains(line, "panic: ") || strings.Contains(line, "fatal error: ")) {
		g.lastWord = g.log.last()
	}
	g.programs.opts.Observer.Log(g.id, line)
}

func (g *guest) take(news control.News) {
	if o := news.Outcome; o != nil && g.tasks[o.ID] != nil {
		g.tasks[o.ID].finish(o)
	}
	if news.Exit == nil {
		return
	}
	observer := g.programs.opts.Observer
	observer.Log(g.id, "supervisor: "+news.Exit.How)
	if news.Exit.Clean {
		news.Exit.How += " (a node must stay in the foreground, and not detach as a daemon)"
	}
	if g.exit = news.Exit; g.exit.Killed {
		// Only a node's own doing may count against it.
		observer.Trouble(failure("keep "+g.id.String()+" running", errors.New("it was killed from outside the run, or the machine ran out of memory")))
		return
	}
	reason := g.exit.How
	if word := cmp.Or(g.lastWord, g.log.last()); word != "" {
		reason += fmt.Sprintf(", after the line %q", word)
	}
	observer.Exited(g.id, clusters.Exit{Reason: reason})
}
