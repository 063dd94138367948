package maelstrom

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/images/frames"
	"github.com/adochaos/adochaos/internal/outside/exchange"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// slowInit is when the log begins to say why a node is not ready.
const slowInit = 3 * time.Second

// run is the bridge's process. Its arguments are the node's name, the members as
// name=ip with commas between, and the program's command.
func run(args []string) error {
	if len(args) < 3 {
		return errors.New("the bridge takes a name, the members and a command")
	}
	b := newBridge(node.ParseID(history.Node(args[0])), os.Stderr)
	var members []string
	for member := range strings.SplitSeq(args[1], ",") {
		name, ip, _ := strings.Cut(member, "=")
		addr, err := netip.ParseAddr(ip)
		if err != nil {
			return fmt.Errorf("the address of %s: %w", name, err)
		}
		if members = append(members, name); name != args[0] {
			queue := frames.NewQueue()
			b.queues[node.ParseID(history.Node(name))] = queue
			go frames.Feed(netip.AddrPortFrom(addr, peerPort), nil, queue)
		}
	}
	if err := b.greet(members); err != nil {
		return err
	}
	ended := make(chan error, 3)
	go func() { ended <- b.runProgram(args[2:]) }()
	slow := time.AfterFunc(slowInit, func() {
		b.log.Print("the program has not answered init: it must write init_ok and a newline to standard output, and flush it")
	})
	select {
	case err := <-ended:
		return fmt.Errorf("%w before it answered init. If it lacks files, such as its interpreter's library, "+
			"name them in --set copy=DIR,DIR, or run it in an image that has them with --set image=NAME", err)
	case <-b.ready:
		slow.Stop()
	}
	// No message may reach the program before it knows who it is.
	go func() { ended <- listen(peerPort, b.readPeer) }()
	go func() { ended <- listen(clientPort, b.readClient) }()
	return <-ended
}

func listen(port int, handle func(net.Conn)) error {
	l, err := net.Listen("tcp", fmt.Sprint(":", port))
	if err != nil {
		return err
	}
	return exchange.Serve(l, handle)
}

// runProgram returns how the program ended, which it should never do.
func (b *bridge) runProgram(command []string) error {
	program := exec.Command(command[0], command[1:]...)
	program.Stderr = os.Stderr
	stdin, inErr := program.StdinPipe()
	stdout, outErr := program.StdoutPipe()
	if err := cmp.Or(inErr, outErr); err != nil {
		return err
	}
	if err := program.Start(); err != nil {
		return fmt.Errorf("the program could not be started (%w)", err)
	}
	go b.feedProgram(stdin)
	b.readProgram(stdout)
	_ = program.Wait() // Its state says the same.
	// Such an end, as for lack of memory, is not the program's doing, and must not pass for a crash.
	if status, ok := program.ProcessState.Sys().(syscall.WaitStatus); ok && (status.Signal() == syscall.SIGKILL || status.ExitStatus() == control.ExitKilled) {
		os.Exit(control.ExitKilled)
	}
	return fmt.Errorf("the program ended (%v)", program.ProcessState)
}

func (b *bridge) feedProgram(stdin io.Writer) {
	for queue := b.queues[b.self]; ; {
		<-queue.Filled()
		lines := queue.Take()
		if _, err := lines.WriteTo(stdin); err != nil {
			return
		}
	}
}

func newBridge(self node.ID, stderr io.Writer) *bridge {
	return &bridge{
		self: self, queues: map[node.ID]*frames.Queue{self: frames.NewQueue()}, ready: make(chan struct{}),
		clients: map[string]net.Conn{}, log: log.New(stderr, "bridge: ", 0),
	}
}
