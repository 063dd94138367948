package docker_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// order is the puppet's only message. It answers with Text filled in.
type order struct {
	Verb, Text string
	To         node.ID
	N          uint64
}

func (o *order) Code(c *wire.Coder) {
	wire.String(c, &o.Verb)
	wire.String(c, &o.Text)
	wire.Uint(c, &o.To)
	wire.Uint(c, &o.N)
}

const (
	alarmTimer node.Timer = iota
	chatterTimer
)

// puppet is a protocol that does as it is told, and tells what it sees. Unlike a
// real one it also uses UDP, which shows what happens to single packets.
type puppet struct {
	env     node.Env
	client  node.Client
	loaded  string
	heard   []string
	chatter uint64
	udp     *net.UDPConn

	mu       sync.Mutex
	arrivals []arrival
}

// arrival is a datagram, by its place among those sent and its time under way.
type arrival struct {
	Seq  uint64
	Took time.Duration
}

func puppetMessages() wire.Table { return wire.NewTable(&order{}) }

func bootPuppet(env node.Env) node.Node {
	data, err := env.Disk().Load()
	if err != nil {
		env.Halt(err)
	}
	if strings.Contains(string(data), "poison") {
		env.Halt(errors.New("the disk holds poison"))
	}
	p := &puppet{env: env, loaded: string(data)}
	if p.udp, err = net.ListenUDP("udp4", &net.UDPAddr{Port: 9000}); err != nil {
		panic(err)
	}
	// A puppet that is starved of time must not lose datagrams by itself.
	if err := p.udp.SetReadBuffer(1 << 20); err != nil {
		panic(err)
	}
	go p.collect()
	return p
}

func (p *puppet) collect() {
	for buf := make([]byte, 64); ; {
		n, _, _ := p.udp.ReadFrom(buf)
		var seq uint64
		var sent int64
		if _, err := fmt.Sscan(string(buf[:n]), &seq, &sent); err == nil {
			p.mu.Lock()
			p.arrivals = append(p.arrivals, arrival{seq, time.Since(time.Unix(0, sent))})
			p.mu.Unlock()
		}
	}
}

func (p *puppet) Receive(from node.ID, m wire.Message) {
	p.heard = append(p.heard, from.String()+":"+m.(*order).Text)
}

func (p *puppet) Timeout(t node.Timer) {
	if t == alarmTimer {
		p.env.Reply(p.client, &order{Verb: "alarm"})
		return
	}
	for range 5 {
		p.chatter++
		p.env.Report(history.Event{Op: history.Vote, Round: history.NewRound(p.chatter), Value: strings.Repeat("x", int(p.chatter%7)*1000)})
		p.env.Reply(p.client, &order{Verb: "reported", N: p.chatter})
	}
	p.env.SetTimer(chatterTimer, 5*time.Millisecond)
}

func (p *puppet) Request(from node.Client, m wire.Message) {
	o := m.(*order)
	p.client = from
	answer := func(text string) { p.env.Reply(from, &order{Verb: o.Verb, Text: text}) }
	outcome := func(err error) { answer(fmt.Sprint(err)) }
	switch o.Verb {
	case "echo":
		answer(o.Text)
	case "tell":
		p.env.Send(o.To, o)
	case "heard":
		answer(strings.Join(p.heard, " "))
	case "append":
		p.env.Disk().Append([]byte(o.Text), outcome)
	case "replace":
		p.env.Disk().Replace([]byte(o.Text), outcome)
	case "begin append":
		p.env.Disk().Append([]byte(o.Text), func(error) {})
		answer("")
	case "loaded":
		answer(p.loaded)
	case "clock error":
		answer((p.env.Now() - time.Duration(time.Now().UnixNano())).String())
	case "alarm":
		p.env.SetTimer(alarmTimer, time.Duration(o.N))
	case "flood":
		for n := range o.N {
			p.env.Report(history.Event{Op: history.Vote, Round: history.NewRound(n + 1), Value: strings.Repeat("x", 1000)})
		}
		answer("")
	case "garble":
		p.env.Report(history.Event{Op: history.Vote})
	case "mumble":
		outcome(p.mumble())
	case "chatter":
		p.chatter = o.N
		p.env.SetTimer(chatterTimer, 0)
	case "spray":
		outcome(p.spray(o.Text, o.N))
	case "dial":
		conn, err := net.DialTimeout("tcp4", o.Text, time.Second)
		if err == nil {
			err = conn.Close()
		}
		outcome(err)
	case "arrivals":
		p.mu.Lock()
		defer p.mu.Unlock()
		text, _ := json.Marshal(p.arrivals)
		p.arrivals = nil
		answer(string(text))
	default:
		p.die(o.Verb)
	}
}

// mumble reports an event that never reaches the harness, as if the engine had dropped it.
func (p *puppet) mumble() error {
	nowhere, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	stdout := os.Stdout
	os.Stdout = nowhere
	p.env.Report(history.Event{Op: history.Vote, Round: history.NewRound(1)})
	os.Stdout = stdout
	return nowhere.Close()
}

func (p *puppet) spray(host string, count uint64) error {
	for seq := range count {
		if _, err := p.udp.WriteTo(fmt.Append(nil, seq, time.Now().UnixNano()), &net.UDPAddr{IP: net.ParseIP(host), Port: 9000}); err != nil {
			return err
		}
		time.Sleep(time.Millisecond)
	}
	return nil
}

func (p *puppet) die(how string) {
	switch how {
	case "halt":
		p.env.Halt(errors.New("told to halt"))
	case "fatal":
		new(sync.Mutex).Unlock()
	case "spin":
		fmt.Fprintln(os.Stderr, "spinning")
		for {
			time.Sleep(time.Millisecond)
		}
	}
	panic("told to " + how)
}
