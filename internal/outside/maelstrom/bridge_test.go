package maelstrom

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/images/frames"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/outside/exchange"
)

// play gives an operation to the bridge of n1, whose program puts out what it is told to,
// with ID in the place of the request's msg_id. It also returns the request.
func play(t *testing.T, op outside.Op, output string) (outside.Reply, string, error) {
	t.Helper()
	b := newBridge(1, io.Discard)
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	go func() { _ = exchange.Serve(l, b.readClient) }()
	request := make(chan string, 1)
	go func() {
		<-b.queues[1].Filled()
		line := b.queues[1].Take()[0]
		request <- string(line)
		var m message
		_ = json.Unmarshal(line, &m) // Without it no answer fits.
		b.readProgram(strings.NewReader(strings.ReplaceAll(output, "ID", fmt.Sprint(m.Body.MsgID))))
	}()
	c := &client{link: exchange.Link{Addr: l.Addr().String()}, name: clientName(1, 1), node: "n1"}
	defer c.Close()
	reply, err := c.Do(t.Context(), op)
	return reply, <-request, err
}

func answer(fields string) string {
	return `{"src":"n1","dest":"c101","body":{"in_reply_to":ID,` + fields + "}}\n"
}

func failure(code int) string {
	return answer(fmt.Sprintf(`"type":"error","code":%d,"text":"no"`, code))
}

func TestRequests(t *testing.T) {
	for want, op := range map[string]outside.Op{
		`"type":"read","msg_id":1,"key":0`:                {F: history.Read},
		`"type":"write","msg_id":1,"key":2,"value":5`:     {F: history.Write, Key: 2, Value: 5},
		`"type":"cas","msg_id":1,"key":2,"from":4,"to":5`: {F: history.CAS, Key: 2, Expect: 4, Value: 5},
	} {
		if _, got, _ := play(t, op, failure(11)); got != `{"src":"c101","dest":"n1","body":{`+want+"}}\n" {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnswers(t *testing.T) {
	read, write := outside.Op{F: history.Read}, outside.Op{F: history.Write, Value: 1}
	cas, create := outside.Op{F: history.CAS, Expect: 1, Value: 2}, outside.Op{F: history.CAS, Value: 2}
	open := errors.New("it may have taken effect")
	type outcome struct {
		op     outside.Op
		output string
		value  string
		err    error
	}
	cases := []outcome{
		{read, answer(`"type":"read_ok","value":7`), "7", nil},
		{read, answer(`"type":"read_ok","value":7.0`), "7", nil},
		{read, answer(`"type":"read_ok","value":"7"`), `"7"`, nil},
		{read, answer(`"type":"read_ok","value":null`), "", nil},
		{read, failure(20), "", nil},
		{read, "\r\n" + strings.ReplaceAll(answer(`"type":"read_ok","value":6`), "ID", "99") + answer(`"type":"read_ok","value":7`), "7", nil},
		{write, answer(`"type":"write_ok"`), "", nil},
		{write, answer(`"type":"write_ok","key":"k","to":null,"from":"n2","msg_id":"x"`), "", nil},
		{cas, answer(`"type":"cas_ok"`), "", nil},
		{cas, failure(20), "", outside.ErrMismatch},
		{cas, failure(22), "", outside.ErrMismatch},
		{create, failure(20), "", outside.ErrNoEffect},
		{create, failure(22), "", outside.ErrNoEffect},
	}
	for _, code := range []int{1, 10, 11, 12, 14, 20, 21, 22, 30} {
		cases = append(cases, outcome{write, failure(code), "", outside.ErrNoEffect})
	}
	for _, code := range []int{0, 13, 1000} {
		cases = append(cases, outcome{write, failure(code), "", open})
	}
	for _, c := range cases {
		reply, _, err := play(t, c.op, c.output)
		if err != nil && !errors.Is(err, outside.ErrNoEffect) && !errors.Is(err, outside.ErrMismatch) && !errors.Is(err, outside.ErrBroken) {
			err = open
		}
		if !errors.Is(err, c.err) || reply.Value != c.value || reply.Found != (c.value != "") {
			t.Errorf("a %s answered by %s gives %+v, %v", c.op.F, c.output, reply, err)
		}
	}
}

func TestNonsenseBreaksTheRunAndIsNamed(t *testing.T) {
	for output, want := range map[string]string{
		"starting up\n":                                "`starting up` to standard output",
		`{"dest":"lin-kv","body":{}}`:                  "service lin-kv",
		`{"dest":"n9","body":{}}`:                      `"n9", which is neither`,
		`{"dest":"c1","body":{"type":"error"}}`:        "not with init_ok",
		`{"dest":"c101","body":{"type":"write_ok"}}`:   "no in_reply_to",
		answer(`"type":"read_ok"`):                     `a write with a message of type "read_ok"`,
		answer(`"type":"error","code":"busy"`):         "cannot be read",
		strings.Repeat("x", exchange.MaxLine+1) + "\n": "lines may have up to",
	} {
		if _, _, err := play(t, outside.Op{F: history.Write, Value: 1}, output); !errors.Is(err, outside.ErrBroken) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMessagesAreRoutedAsTheyStand(t *testing.T) {
	const (
		handedOn = `{"src":"c101", "dest":"n2", "body":{"type":"read"}}` + "\n"
		answered = `{"src":"n1","dest":"c702","body":{"in_reply_to":3}}` + "\n"
		toItself = `{"src":"n1","dest":"n1","body":[1.50]}` + "\n"
	)
	b := newBridge(1, io.Discard)
	b.queues[2] = frames.NewQueue()
	b.readProgram(strings.NewReader(handedOn + toItself + answered))
	if got := string(bytes.Join(b.queues[2].Take(), nil)); got != handedOn+answered || b.trouble != "" {
		t.Errorf("n2 gets %s %s", got, b.trouble)
	}
	if got := string(bytes.Join(b.queues[1].Take(), nil)); got != toItself {
		t.Errorf("n1 gets %s", got)
	}
}
