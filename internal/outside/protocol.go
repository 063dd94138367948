package outside

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/settings"
)

// initFunc opens the talk with a client program.
const initFunc history.Func = "init"

// request is a line to a client program.
type request struct {
	ID uint64       `json:"id"`
	F  history.Func `json:"f"`

	Node    string          `json:"node,omitempty"`
	Nodes   map[string]Node `json:"nodes,omitempty"`
	Options settings.Values `json:"options,omitempty"`

	Key    *int64          `json:"key,omitempty"`
	Expect json.RawMessage `json:"expect,omitempty"`
	Value  int64           `json:"value,omitempty"`
	// Timeout is in seconds.
	Timeout float64 `json:"timeout,omitempty"`
}

func initRequest(t Target) request {
	r := request{F: initFunc, Node: t.Node.Name, Nodes: map[string]Node{t.Node.Name: t.Node}, Options: t.Options}
	for _, n := range t.Members {
		r.Nodes[n.Name] = n
	}
	return r
}

func opRequest(op Op, timeout time.Duration) request {
	r := request{F: op.F, Key: &op.Key, Value: op.Value, Timeout: float64(max(timeout.Round(time.Millisecond).Milliseconds(), 1)) / 1000}
	switch {
	case op.F != history.CAS:
	case op.Expect == 0:
		r.Expect = json.RawMessage("null")
	default:
		r.Expect = strconv.AppendInt(nil, op.Expect, 10)
	}
	return r
}

func (r request) line() []byte {
	line, _ := json.Marshal(r) // It holds nothing that JSON cannot.
	return append(line, '\n')
}

// readAnswer takes nothing on trust, since a slip of the client must not become a
// verdict on the system.
func (r request) readAnswer(line []byte) (Reply, error) {
	nonsense := func(why string) (Reply, error) {
		return Reply{}, fmt.Errorf("%w: it answered %.100q to a %s: %s", ErrBroken, line, r.F, why)
	}
	var a struct {
		ID, Value   json.RawMessage
		Type, Error string
	}
	switch err := json.Unmarshal(line, &a); {
	case line[0] != '{' || !json.Valid(line):
		return nonsense("standard output is for one JSON object a line, and all else belongs on standard error")
	case err != nil:
		return nonsense(`"type" and "error" must be strings`)
	case string(a.ID) != strconv.FormatUint(r.ID, 10):
		return nonsense(`each request takes one answer, with the request's "id"`)
	case a.Type == "fail" && a.Error == ErrMismatch.Error() && r.F == history.CAS:
		return Reply{}, ErrMismatch
	case a.Type == "fail":
		return Reply{}, fmt.Errorf("%w: %s", ErrNoEffect, cmp.Or(a.Error, "the client gave no reason"))
	case a.Type == "info":
		return Reply{}, errors.New(cmp.Or(a.Error, "the client gave no reason"))
	case a.Type != "ok":
		return nonsense(`"type" must be "ok", "fail" or "info"`)
	case a.Error != "":
		return nonsense(`an answer with an "error" must be "fail" or "info"`)
	case r.F != history.Read || string(a.Value) == "null":
		return Reply{}, nil
	}
	if _, err := strconv.ParseInt(string(a.Value), 10, 64); err != nil {
		return nonsense(`"value" must be an integer, or null for a key that does not exist`)
	}
	return Reply{Found: true, Value: string(a.Value)}, nil
}
