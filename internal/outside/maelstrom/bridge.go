package maelstrom

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"slices"
	"sync"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/images/frames"
	"github.com/adochaos/adochaos/internal/outside/exchange"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// bridge is the network as one program sees it. It passes each line on as it stands, at
// most once. A line that finds its queue full is lost, as any message may be.
type bridge struct {
	self node.ID
	// queues leads to each peer and, for self, to the program's standard input.
	queues map[node.ID]*frames.Queue
	// ready is closed once the program has answered init.
	ready     chan struct{}
	readyOnce sync.Once
	log       *log.Logger

	mu      sync.Mutex
	clients map[string]net.Conn
	// trouble is the first thing that the program did which Maelstrom's protocol does not
	// allow or we do not offer. From then on, clients get it in the place of answers.
	trouble string
}

// envelope is all that the bridge reads of a message. A body between nodes may be anything.
type envelope struct {
	Src  string          `json:"src"`
	Dest string          `json:"dest"`
	Body json.RawMessage `json:"body"`
}

// greet queues the init message, which the program gets at every start.
func (b *bridge) greet(members []string) error {
	line, err := json.Marshal(message{
		Src: clientName(0, b.self), Dest: b.self.String(), Body: body{Type: "init", MsgID: 1, NodeID: b.self.String(), NodeIDs: members},
	})
	b.send(b.self, line)
	return err
}

func (b *bridge) send(to node.ID, line []byte) { b.queues[to].Put(slices.Concat(line, []byte{'\n'})) }

// readProgram returns when the program closes its standard output.
func (b *bridge) readProgram(stdout io.Reader) {
	in := exchange.Lines(stdout)
	for in.Scan() {
		if len(bytes.TrimSpace(in.Bytes())) == 0 {
			continue
		}
		if err := b.route(in.Bytes()); err != nil {
			b.complain(err)
		}
	}
	if err := in.Err(); err != nil {
		b.complain(fmt.Errorf("cannot read the program's output, whose lines may have up to %d bytes: %w", exchange.MaxLine, err))
		_, _ = io.Copy(io.Discard, stdout) // The complaint has said it.
	}
}

func (b *bridge) route(line []byte) error {
	var e envelope
	if json.Unmarshal(line, &e) != nil || e.Dest == "" || e.Body == nil {
		return fmt.Errorf("the program wrote %s to standard output, which is no JSON object with a dest and a body: "+
			"write logs and trace events to standard error", excerpt(line))
	}
	to, home := node.ParseID(history.Node(e.Dest)), homeOf(e.Dest)
	switch {
	case e.Dest == clientName(0, b.self):
		return b.initialized(line)
	case home == b.self:
		b.tell(e.Dest, line)
	case b.queues[home] != nil:
		b.send(home, line)
	case b.queues[to] != nil:
		b.send(to, line)
	case slices.Contains([]string{"lin-kv", "seq-kv", "lww-kv", "lin-tso"}, e.Dest):
		return fmt.Errorf("the program needs Maelstrom's service %s, which adochaos does not have: test it with Maelstrom", e.Dest)
	default:
		return fmt.Errorf("the program sent a message to %q, which is neither a node nor a client", e.Dest)
	}
	return nil
}

func (b *bridge) initialized(line []byte) error {
	var answer response
	if json.Unmarshal(line, &answer) != nil || answer.Body.Type != "init_ok" {
		return errors.New("the program answered init with " + excerpt(line) + ", and not with init_ok")
	}
	b.readyOnce.Do(func() { close(b.ready) })
	return nil
}

// readPeer takes the messages of another node.
func (b *bridge) readPeer(conn net.Conn) {
	for in := exchange.Lines(conn); in.Scan(); {
		// The last line of a broken connection may be cut short.
		if e := (envelope{}); json.Unmarshal(in.Bytes(), &e) == nil {
			_ = b.route(in.Bytes()) // The sender's bridge has routed it already.
		}
	}
}

// readClient takes the requests of a client in the harness.
func (b *bridge) readClient(conn net.Conn) {
	for in := exchange.Lines(conn); in.Scan(); {
		var e envelope
		if json.Unmarshal(in.Bytes(), &e) != nil {
			return
		}
		b.mu.Lock()
		b.clients[e.Src] = conn
		sound := b.trouble == ""
		b.mu.Unlock()
		if sound {
			b.send(b.self, in.Bytes())
		} else {
			b.tell(e.Src, nil)
		}
	}
}

// tell writes to a client, if it is still there.
func (b *bridge) tell(client string, line []byte) {
	b.mu.Lock()
	conn, trouble := b.clients[client], b.trouble
	b.mu.Unlock()
	if trouble != "" {
		line, _ = json.Marshal(response{Trouble: trouble}) // It holds only strings.
	}
	if conn != nil {
		_, _ = fmt.Fprintf(conn, "%s\n", line) // A client that has hung up has given up.
	}
}

func (b *bridge) complain(err error) {
	b.mu.Lock()
	var waiting []string
	if b.trouble == "" {
		b.trouble, waiting = fmt.Sprintf("on %v, %v", b.self, err), slices.Collect(maps.Keys(b.clients))
		b.log.Print(err)
	}
	b.mu.Unlock()
	// Clients must get through to hear of it.
	b.readyOnce.Do(func() { close(b.ready) })
	for _, client := range waiting {
		b.tell(client, nil)
	}
}
