package maelstrom

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/outside/exchange"
)

// client speaks the workload lin-kv to one node.
type client struct {
	link       exchange.Link
	name, node string
	lastID     int64
}

// Do implements outside.Client.
func (c *client) Do(ctx context.Context, op outside.Op) (outside.Reply, error) {
	c.lastID++
	q := body{Type: string(op.F), MsgID: c.lastID, Key: &op.Key}
	switch op.F {
	case history.Write:
		q.Value = &op.Value
	case history.CAS:
		// lin-kv cannot ask for a key to be absent. Expect is then 0, which is never written.
		q.From, q.To = &op.Expect, &op.Value
	}
	request, err := json.Marshal(message{Src: c.name, Dest: c.node, Body: q})
	if err != nil {
		return outside.Reply{}, err
	}
	var answer response
	err = c.link.Call(ctx, request, func(line []byte) bool {
		answer = response{}
		// The bridge passes on only whole JSON, so a line that is none was cut short by a kill.
		if err := json.Unmarshal(line, &answer); err != nil && json.Valid(line) {
			answer.Trouble = fmt.Sprintf("the program's answer %s cannot be read: %v", excerpt(line), err)
		} else if err == nil && answer.Trouble == "" && answer.Body.InReplyTo == 0 {
			answer.Trouble = fmt.Sprintf("the program's answer %s has no in_reply_to", excerpt(line))
		}
		return answer.Trouble != "" || answer.Body.InReplyTo == c.lastID
	})
	switch {
	case err != nil:
		return outside.Reply{}, err
	case answer.Trouble != "":
		return outside.Reply{}, fmt.Errorf("%w: %s", outside.ErrBroken, answer.Trouble)
	default:
		return interpret(op, answer.Body)
	}
}

func interpret(op outside.Op, answer responseBody) (outside.Reply, error) {
	var none outside.Reply
	absent := answer.Code == keyDoesNotExist
	switch {
	case answer.Type == "read_ok" && op.F == history.Read:
		if answer.Value == nil || string(answer.Value) == "null" {
			return none, nil
		}
		return outside.Reply{Found: true, Value: numberOf(answer.Value)}, nil
	case answer.Type == string(op.F)+"_ok":
		return none, nil
	case answer.Type != "error":
		return none, fmt.Errorf("%w: the program answered a %s with a message of type %q", outside.ErrBroken, op.F, answer.Type)
	case op.F == history.Read && absent:
		return none, nil
	case op.F == history.CAS && op.Expect != 0 && (absent || answer.Code == preconditionFailed):
		return none, outside.ErrMismatch
	case answer.Code.definite():
		return none, fmt.Errorf("%w: error %d", outside.ErrNoEffect, answer.Code)
	default:
		return none, fmt.Errorf("error %d", answer.Code)
	}
}

// numberOf writes 7.0 as 7, since some languages know only one kind of number.
func numberOf(value json.RawMessage) string {
	if n, err := strconv.ParseFloat(string(value), 64); err == nil {
		return strconv.FormatFloat(n, 'f', -1, 64)
	}
	return string(value)
}

// Close implements outside.Client.
func (c *client) Close() error {
	c.link.Close()
	return nil
}

func excerpt(line []byte) string {
	const most = 200
	if len(line) > most {
		return fmt.Sprintf("%#q…", line[:most])
	}
	return fmt.Sprintf("%#q", line)
}
