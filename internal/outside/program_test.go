package outside

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

const (
	clientRole = "client"
	fineStart  = `{"id":1,"type":"ok"}`
)

// TestMain lets the test binary be a client program, which gives its arguments as answers.
func TestMain(m *testing.M) {
	if len(os.Args) < 2 || os.Args[1] != clientRole {
		os.Exit(m.Run())
	}
	requests := bufio.NewScanner(os.Stdin)
	for _, answer := range os.Args[2:] {
		requests.Scan()
		switch answer {
		case "hang":
			time.Sleep(time.Hour)
		case "die":
			fmt.Fprintln(os.Stderr, "KeyError: 'port'")
			os.Exit(3)
		case "flood":
			fmt.Print(strings.Repeat("x", 2*maxAnswer))
		case "echo":
			text, _ := json.Marshal(requests.Text())
			fmt.Printf(`{"id":2,"type":"info","error":%s}`+"\n", text)
		default:
			fmt.Println(answer)
		}
	}
	requests.Scan()
}

// ask makes one call through a client program, and returns its outcome and the trouble.
func ask(command smr.Command, within time.Duration, answers ...string) (outcome client.Outcome, trouble error) {
	n := Node{Name: "n1", IP: "10.0.0.2", Ports: map[string]string{"kv": "127.0.0.1:1"}}
	callers := NewCallers(CallerOptions{
		Definition: &Definition{Client: append([]string{os.Args[0], clientRole}, answers...), Ready: Probe{Within: settings.Duration(within)}},
		Members:    func() node.Set { return node.First(1) },
		Target:     func(node.ID) Target { return Target{Node: n, Members: []Node{n}, Log: func(string) {}} },
		Trouble:    func(err error) { trouble = err },
	})
	defer callers.Close()
	l := loop.NewReal()
	l.Go(func(t *loop.Task) {
		outcome = callers.New(1).Call(t, command, 1, t.Now()+40*time.Millisecond)
		l.Stop()
	})
	l.Run()
	return outcome, trouble
}

func TestAnswersBecomeOutcomes(t *testing.T) {
	const read, write, cas = "c1.1 read 0", "c1.1 write 2 7", "c1.1 cas 2 nil 7"
	for _, c := range []struct {
		command smr.Command
		answer  string
		status  client.Status
		result  smr.Result
		reason  string
	}{
		{read, `{"id":2,"type":"ok","value":5}`, client.Executed, "5", ""},
		{read, "\n" + `{"id":2, "type":"ok", "value":null, "more":[]}` + "\r", client.Executed, smr.Nil, ""},
		{write, `{"id":2,"type":"ok","error":null}`, client.Executed, smr.Done, ""},
		{cas, `{"id":2,"type":"fail","error":"mismatch"}`, client.Executed, smr.Mismatch, ""},
		{write, `{"id":2,"type":"fail","error":"mismatch"}`, client.Rejected, "", "no effect: mismatch"},
		{write, `{"id":2,"type":"fail","error":"read-only"}`, client.Rejected, "", "read-only"},
		{write, `{"id":2,"type":"info","error":"reset"}`, client.Unknown, "", "reset"},
		{read, "echo", client.Unknown, "", `{"id":2,"f":"read","key":0,"timeout":0.0`},
		{write, "echo", client.Unknown, "", `{"id":2,"f":"write","key":2,"value":7,"timeout":0.0`},
		{cas, "echo", client.Unknown, "", `{"id":2,"f":"cas","key":2,"expect":null,"value":7,`},
		{"c1.1 cas 2 5 7", "echo", client.Unknown, "", `"expect":5,"value":7,`},

		{read, "connected!", client.Broken, "", "belongs on standard error"},
		{read, "null", client.Broken, "", "belongs on standard error"},
		{read, `{"id":2,"type":"ok"`, client.Broken, "", "belongs on standard error"},
		{read, `{"id":1,"type":"ok","value":5}`, client.Broken, "", `the request's "id"`},
		{read, `{"type":"ok","value":5}`, client.Broken, "", `the request's "id"`},
		{read, `{"id":2,"type":"ok"}`, client.Broken, "", "an integer, or null"},
		{read, `{"id":2,"type":"ok","value":"5"}`, client.Broken, "", "an integer, or null"},
		{read, `{"id":2,"type":"ok","value":5.5}`, client.Broken, "", "an integer, or null"},
		{write, `{"id":2,"type":"okay"}`, client.Broken, "", `"ok", "fail" or "info"`},
		{write, `{"id":2,"type":true}`, client.Broken, "", "must be strings"},
		{cas, `{"id":2,"type":"ok","error":"mismatch"}`, client.Broken, "", `must be "fail" or "info"`},
		{write, "flood", client.Broken, "", "a line of over"},
		{write, "die", client.Broken, "", `(exit status 3), after the line "KeyError: 'port'"`},
		{read, "hang", client.Broken, "", "it hung"},
	} {
		t.Run(c.answer, func(t *testing.T) {
			t.Parallel()
			got, trouble := ask(c.command, 0, fineStart, c.answer)
			if got.Status != c.status || got.Result != c.result || !strings.Contains(got.Reason, c.reason) {
				t.Errorf("got %+v", got)
			}
			if errors.Is(trouble, ErrBroken) != (c.status == client.Broken) {
				t.Errorf("the trouble is %v", trouble)
			}
		})
	}
}

func TestAClientThatDoesNotStartIsBroken(t *testing.T) {
	for answer, within := range map[string]time.Duration{"hang": 100 * time.Millisecond, "die": 0, `{"id":1,"type":"fail"}`: 0, "usage: client": 0} {
		if got, trouble := ask("c1.1 read 0", within, answer); got.Status != client.Broken || trouble == nil ||
			strings.Contains(got.Reason, "ready.within") != (answer == "hang") {
			t.Errorf("%s: got %+v, %v", answer, got, trouble)
		}
	}
}

func TestAKeyThatHoldsTheWordNilIsNotMissing(t *testing.T) {
	op, _ := opOf("c1.1 read 0")
	if got := outcomeOf(op, Reply{Found: true, Value: smr.Nil}, nil); got.Result == smr.Nil {
		t.Errorf("got %+v", got)
	}
}
