package byzantine

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// twinDiskTimer follows the timers of the two faces.
const twinDiskTimer = 2 * node.MaxTimers

// face is one copy of the honest code, with the node.Env that the liar shows it.
type face struct {
	node.Env
	liar *liar
	node node.Node
	// The original has the real disk behind a mirror, and a twin has scratch.
	disk    *mirror
	scratch *scratch
	// last is the message sent last, which is mostly sent to several nodes in a row.
	last wire.Message
	// outside is set while the honest code has called out to the liar or halts the node.
	// A panic is then not its own.
	outside bool
}

var errTwinHalted = errors.New("the twin has stopped")

func (f *face) fork() *face {
	twin := &face{Env: f.Env, liar: f.liar, scratch: &scratch{env: f.Env, data: slices.Clone(f.disk.data)}}
	for t := range node.Timer(node.MaxTimers + 1) {
		f.Env.StopTimer(node.MaxTimers + t)
	}
	f.liar.twin = twin
	twin.guard(func() { twin.node = f.liar.honest.Boot(twin) })
	return twin
}

// step does nothing for a face that does not exist or has given up.
func (f *face) step(do func(node.Node)) {
	if f != nil && f.node != nil {
		f.guard(func() { do(f.node) })
	}
}

// guard silences a face that panics. The honest code may rightly refuse to go on when
// it meets its own signature on what it never said, and that is no honest node's crash.
func (f *face) guard(do func()) {
	defer func() {
		if f.outside {
			return
		}
		if p := recover(); p != nil {
			f.node = nil
			f.Env.Log(fmt.Sprint("the honest code inside this Byzantine node gave up: ", p))
		}
	}()
	do()
}

func (f *face) isTwin() bool { return f.scratch != nil }

// Send lets a Forger's panic through. Silenced, it would end the attack and leave the run valid.
func (f *face) Send(to node.ID, m wire.Message) {
	f.outside = true
	f.liar.send(f, to, m)
	f.outside = false
}

func (f *face) Reply(to node.Client, m wire.Message) {
	if !f.liar.Tells(clusters.LieToClients) {
		f.Env.Reply(to, m)
	}
}

func (f *face) timer(t node.Timer) node.Timer {
	if f.isTwin() {
		return node.MaxTimers + t
	}
	return t
}

func (f *face) SetTimer(t node.Timer, after time.Duration) { f.Env.SetTimer(f.timer(t), after) }
func (f *face) StopTimer(t node.Timer)                     { f.Env.StopTimer(f.timer(t)) }

func (f *face) Disk() node.Disk {
	if f.isTwin() {
		return f.scratch
	}
	f.disk.face = f
	return f.disk
}

// Report passes on the original's events, by which the nemesis aims. No check reads them.
func (f *face) Report(e history.Event) {
	if !f.isTwin() && e.Op != history.Reject {
		f.Env.Report(e)
	}
}

func (f *face) Log(line string) {
	if f.isTwin() {
		line = "twin: " + line
	}
	f.Env.Log(line)
}

func (f *face) Halt(cause error) {
	if f.isTwin() {
		panic(errors.Join(errTwinHalted, cause))
	}
	f.outside = true
	f.Env.Halt(cause)
}
