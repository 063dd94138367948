package hashiraft

import (
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside/exchange"
)

// options are a node's arguments.
type options struct {
	name, address, data string
	// members holds name=address pairs with commas between. A node that joins has none.
	members       string
	timeout       time.Duration
	preVote       bool
	snapshotEvery uint64
}

// server is one node.
type server struct {
	raft    *raft.Raft
	trace   *tracer
	bolt    *raftboltdb.BoltStore
	timeout time.Duration
}

// run is the program in the container.
func run(args []string) error {
	var o options
	flags := flag.NewFlagSet("hashicorp-raft", flag.ContinueOnError)
	flags.StringVar(&o.name, "name", "", "this node's name")
	flags.StringVar(&o.address, "raft", "", "where its peers reach it")
	flags.StringVar(&o.data, "data", "", "the directory for its log and snapshots")
	flags.StringVar(&o.members, "members", "", "the first members")
	flags.DurationVar(&o.timeout, "timeout", 0, "the heartbeat and election timeout")
	flags.BoolVar(&o.preVote, "pre-vote", true, "whether elections begin with a pre-vote")
	flags.Uint64Var(&o.snapshotEvery, "snapshot-every", 0, "the entries between two snapshots")
	if err := flags.Parse(args); err != nil {
		return err
	}
	transport, err := raft.NewTCPTransport(o.address, nil, 3, 4*o.timeout, os.Stderr)
	if err != nil {
		return err
	}
	s, err := start(o, transport, os.Stdout, os.Stderr)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", fmt.Sprint(":", clientPort))
	if err != nil {
		return err
	}
	return exchange.Serve(listener, s.serve)
}

func start(o options, transport raft.Transport, events, log io.Writer) (*server, error) {
	bolt, err := raftboltdb.NewBoltStore(filepath.Join(o.data, "raft.db"))
	if err != nil {
		return nil, fmt.Errorf("cannot open the log in %s: %w", o.data, err)
	}
	snapshots, err := raft.NewFileSnapshotStore(o.data, 2, log)
	if err != nil {
		return nil, fmt.Errorf("cannot open the snapshots in %s: %w", o.data, err)
	}
	logs := &tracer{LogStore: bolt, snapshots: snapshots, node: history.Node(o.name), out: events}
	config := o.config(log)
	used, err := raft.HasExistingState(logs, bolt, snapshots)
	if err == nil && !used && o.members != "" {
		err = raft.BootstrapCluster(config, logs, bolt, snapshots, transport, o.firstMembers())
	}
	if err != nil {
		return nil, fmt.Errorf("cannot set up the first members: %w", err)
	}
	r, err := raft.NewRaft(config, newMachine(), logs, bolt, snapshots, transport)
	return &server{raft: r, trace: logs, bolt: bolt, timeout: o.timeout}, err
}

func (o options) config(log io.Writer) *raft.Config {
	c := raft.DefaultConfig()
	c.LocalID, c.LogOutput, c.LogLevel = raft.ServerID(o.name), log, "INFO"
	c.HeartbeatTimeout, c.ElectionTimeout, c.LeaderLeaseTimeout = o.timeout, o.timeout, o.timeout/2
	c.SnapshotInterval, c.SnapshotThreshold, c.TrailingLogs = o.timeout, o.snapshotEvery, o.snapshotEvery/4+1
	// A removed node runs on, and is still asked.
	c.PreVoteDisabled, c.ShutdownOnRemove = !o.preVote, false
	return c
}

func (o options) firstMembers() (c raft.Configuration) {
	for member := range strings.SplitSeq(o.members, ",") {
		name, address, _ := strings.Cut(member, "=")
		c.Servers = append(c.Servers, raft.Server{ID: raft.ServerID(name), Address: raft.ServerAddress(address)})
	}
	return c
}
