package outsidetest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// toy is a store of one node that logs each write. Its option flaw makes it misbehave.
func toy() *outside.Definition {
	return &outside.Definition{
		Name: "toy", Nodes: 1, Timeout: settings.Duration(250 * time.Millisecond), Options: map[string]string{"flaw": "", "word": ""},
		Processes: []outside.Process{{Self: true, Command: []string{"{{.Set.flaw}}", "{{.Set.word}}"}}},
		Env:       map[string]string{"TOY": "{{.Name}}"}, Files: map[string]string{"log": ""},
		Ports: map[string]uint16{"http": 8080}, Main: serveToy,
		Connect: func(_ context.Context, t outside.Target) (outside.Client, error) {
			if t.Options["flaw"] == "detaching" {
				awaitExit(t.Node)
			}
			return toyClient{&http.Transport{}, t}, nil
		},
		Adapt: func(d *outside.Definition, options settings.Values) error {
			switch options["flaw"] {
			case "loopback":
				d.Ready.Within = settings.Duration(5 * time.Second)
			case "missing":
				d.Ready.Command = []string{"no-such-probe"}
			}
			return nil
		},
	}
}

// awaitExit returns when the node has exited, and the harness has had time to hear of it.
func awaitExit(n outside.Node) {
	if conn, err := net.Dial("tcp", n.Ports["http"]); err == nil {
		_, _ = io.Copy(io.Discard, conn)
		conn.Close()
	}
	time.Sleep(3 * time.Second)
}

type toyServer struct {
	flaw    string
	log     *os.File
	mu      sync.Mutex
	machine *smr.Machine
	// term counts the boots, and last is the round of the last entry.
	term, index int
	last        string
}

func serveToy(args []string) error {
	fmt.Fprintf(os.Stderr, "%s has the arguments %q\n", os.Getenv("TOY"), args)
	s := &toyServer{flaw: args[0], machine: smr.NewMachine(), last: "0"}
	addr := ":8080"
	switch s.flaw {
	case "stillborn":
		return errors.New("cannot read toy.conf")
	case "loopback":
		addr = "127.0.0.1:8080"
	}
	if err := s.recover(); err != nil {
		return err
	}
	l, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	if s.flaw == "detaching" {
		// The probe is the first to connect, and a client the second.
		for range 2 {
			if _, err := l.Accept(); err != nil {
				return err
			}
		}
		return nil
	}
	return http.Serve(l, s)
}

func (s *toyServer) recover() (err error) {
	if s.log, err = os.OpenFile("log", os.O_RDWR|os.O_APPEND, 0); err != nil {
		return err
	}
	entries, err := io.ReadAll(s.log)
	for line := range strings.Lines(string(entries) + "boot\n") {
		if round, command, isEntry := strings.Cut(strings.TrimSpace(line), " "); isEntry {
			s.last, s.index = round, s.index+1
			s.machine.Execute(smr.Command(command))
		} else {
			s.term++
		}
	}
	_, wrote := s.log.WriteString("boot\n")
	return cmp.Or(err, wrote)
}

func (s *toyServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	command := smr.Command(body)
	if !command.ReadOnly() {
		s.index++
		round := fmt.Sprintf("[%d,%d]", s.term, s.index)
		s.report(fmt.Sprintf(`{"op":"add","round":%s,"parent":%s,"value":%q}`, round, s.last, command))
		fmt.Fprintln(s.log, round, command)
		s.report(fmt.Sprintf(`{"op":"commit","round":%s}`, round))
		s.last = round
	}
	fmt.Fprint(w, s.machine.Execute(command))
}

func (s *toyServer) report(event string) {
	late := s.index > 2
	switch {
	case s.flaw == "silent", s.flaw == "fading" && late:
	case s.flaw == "buffered" && s.index == 3:
		fmt.Fprint(os.Stderr, history.TracePrefix+event[:10])
	case s.flaw == "forking" && late:
		fmt.Println(history.TracePrefix + `{"op":"add","round":[1,1],"parent":0,"value":"another"}`)
	case s.flaw == "starved" && late:
		// So ends a shell whose child is killed for lack of memory.
		os.Exit(137)
	case s.flaw == "crashing" && s.index == 3 && s.term == 1:
		fmt.Fprintln(os.Stderr, "out of luck")
		os.Exit(7)
	default:
		fmt.Println("12:00:00 " + history.TracePrefix + event)
	}
}

type toyClient struct {
	*http.Transport
	target outside.Target
}

func (c toyClient) Do(ctx context.Context, op outside.Op) (outside.Reply, error) {
	if c.target.Options["flaw"] == "client" && op.Command.ID().Seq == 2 {
		panic("a slip")
	}
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+c.target.Node.Ports["http"], strings.NewReader(string(op.Command)))
	response, err := c.RoundTrip(request)
	if err != nil {
		return outside.Reply{}, err
	}
	defer response.Body.Close()
	result, err := io.ReadAll(response.Body)
	if smr.Result(result) == smr.Mismatch {
		err = outside.ErrMismatch
	}
	return outside.Reply{Found: string(result) != smr.Nil, Value: string(result)}, err
}

func (c toyClient) Close() error {
	c.CloseIdleConnections()
	return nil
}
