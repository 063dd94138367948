package linearizable

import (
	"errors"
	"fmt"
	"math"

	"github.com/adochaos/adochaos/internal/checker/linearizable/search"
	"github.com/adochaos/adochaos/internal/history"
)

// Lines is a history. A position in it is all the time that the check knows.
type Lines interface {
	Len() int
	// At returns a line, for which it may use buf. It is safe for concurrent use.
	At(i int, buf *history.Op) *history.Op
}

// Slice is a history that is held as it is.
type Slice []history.Op

// Len implements Lines.
func (s Slice) Len() int { return len(s) }

// At implements Lines.
func (s Slice) At(i int, _ *history.Op) *history.Op { return &s[i] }

// calls is a history with each invocation tied to its completion.
type calls struct {
	lines Lines
	// end holds for an invocation the position of its completion, or search.Never,
	// and for other lines notCall.
	end []int32
	// count is the number of invocations, and succeeded of those that are ok.
	count, succeeded int
}

const notCall = -1

func pair(lines Lines) (*calls, error) {
	if lines.Len() >= math.MaxInt32-1 {
		return nil, &history.InputError{Err: errors.New("the history has more than 2^31 lines")}
	}
	c := &calls{lines: lines, end: make([]int32, lines.Len())}
	var open openCalls
	var buf history.Op
	for i := range int32(len(c.end)) {
		c.end[i] = notCall
		op := lines.At(int(i), &buf)
		if op.Process == history.Nemesis {
			continue
		}
		begun := open.of(op.Process)
		switch busy := begun.busy; {
		case op.Type == history.Invoke && busy:
			return nil, badLine(op, fmt.Errorf("process %d invokes %s while its %s of %s is still open", op.Process, op.F, begun.f, place(c.line(begun.at))))
		case op.Type == history.Invoke:
			*begun, c.end[i] = openCall{true, i, op.F}, search.Never
			c.count++
		case op.Type != history.OK && op.Type != history.Fail && op.Type != history.Info:
			return nil, badLine(op, fmt.Errorf("type %q is not invoke, ok, fail or info", op.Type))
		case !busy:
			return nil, badLine(op, fmt.Errorf("process %d completes a %s that it has not invoked", op.Process, op.F))
		case begun.f != op.F:
			return nil, badLine(op, fmt.Errorf("process %d completes a %s, but what it invoked at %s is a %s", op.Process, op.F, place(c.line(begun.at)), begun.f))
		default:
			begun.busy = false
			if c.end[begun.at] = i; op.Type == history.OK {
				c.succeeded++
			}
		}
	}
	return c, nil
}

// openCall is the latest invocation of a process.
type openCall struct {
	busy bool
	at   int32
	f    history.Func
}

// openCalls spares the usual processes, which count from 0, a map.
type openCalls struct {
	low    []openCall
	others map[history.Process]*openCall
}

func (o *openCalls) of(p history.Process) *openCall {
	const lowest = 1 << 16
	if p >= 0 && p < lowest {
		if int(p) >= len(o.low) {
			o.low = append(o.low, make([]openCall, p+16)...)
		}
		return &o.low[p]
	}
	if o.others == nil {
		o.others = map[history.Process]*openCall{}
	}
	if o.others[p] == nil {
		o.others[p] = &openCall{}
	}
	return o.others[p]
}

// line returns a line that the caller may keep.
func (c *calls) line(at int32) *history.Op { return c.lines.At(int(at), new(history.Op)) }

// call is an operation with both of its lines.
type call struct {
	invocation *history.Op
	// completion is nil, and ret is search.Never, if the history ends first.
	completion *history.Op
	at, ret    int32
}

func (c *call) ended(as history.OpType) bool { return c.completion != nil && c.completion.Type == as }

// each visits the operations in the order of their invocations. The call is
// reused.
func (c *calls) each(visit func(*call) error) error {
	var one call
	var first, second history.Op
	for at, ret := range c.end {
		if ret == notCall {
			continue
		}
		one = call{invocation: c.lines.At(at, &first), at: int32(at), ret: ret}
		if ret != search.Never {
			one.completion = c.lines.At(int(ret), &second)
		}
		if err := visit(&one); err != nil {
			return err
		}
	}
	return nil
}

// Operation is an invocation and its completion, with their positions.
type Operation struct {
	// Completion is nil, and Return means nothing, if the history ends first.
	Invocation, Completion *history.Op
	Call, Return           int
}

// EachOperation visits the operations in the order of their invocations, and
// reuses their lines. It refuses a history whose lines do not pair up as Check does.
func EachOperation(lines Lines, visit func(Operation) error) error {
	c, err := pair(lines)
	if err != nil {
		return err
	}
	return c.each(func(one *call) error {
		return visit(Operation{one.invocation, one.completion, int(one.at), int(one.ret)})
	})
}

// place says where to find a line: in its file if it has one, or else by index.
func place(op *history.Op) string {
	if op.Line > 0 {
		return fmt.Sprintf("line %d", op.Line)
	}
	return fmt.Sprintf("index %d", op.Index)
}

func badLine(op *history.Op, err error) error {
	if op.Line == 0 {
		err = fmt.Errorf("%s: %w", place(op), err)
	}
	return &history.InputError{Line: op.Line, Err: err}
}
