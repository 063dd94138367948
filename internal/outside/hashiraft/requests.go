package hashiraft

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"

	"github.com/hashicorp/raft"

	"github.com/adochaos/adochaos/internal/outside/exchange"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// verb says what a node is asked to do.
type verb string

const (
	execute      verb = "execute"
	askLeader    verb = "leader"
	addVoter     verb = "add"
	removeServer verb = "remove"
)

type request struct {
	Verb    verb               `json:"verb"`
	Command smr.Command        `json:"command,omitempty"`
	Member  raft.ServerID      `json:"member,omitempty"`
	Address raft.ServerAddress `json:"address,omitempty"`
}

type response struct {
	Result smr.Result `json:"result,omitempty"`
	Error  string     `json:"error,omitempty"`
	// Refused says that the request had no effect, and never will.
	Refused bool          `json:"refused,omitempty"`
	Leader  raft.ServerID `json:"leader,omitempty"`
}

func (s *server) serve(conn net.Conn) {
	for in, out := exchange.Lines(conn), json.NewEncoder(conn); in.Scan(); {
		var q request
		if json.Unmarshal(in.Bytes(), &q) != nil || out.Encode(s.answer(q)) != nil {
			return
		}
	}
}

func (s *server) answer(q request) (r response) {
	var err error
	switch q.Verb {
	case execute:
		r.Result, err = s.execute(q.Command)
	case addVoter:
		err = s.raft.AddVoter(q.Member, q.Address, 0, s.timeout).Error()
	case removeServer:
		err = s.raft.RemoveServer(q.Member, 0, s.timeout).Error()
	case askLeader:
	default:
		err = fmt.Errorf("there is no request %q", q.Verb)
	}
	if err != nil {
		// These two come before the entry is in the log. After any other, it may yet commit.
		r.Error, r.Refused = err.Error(), errors.Is(err, raft.ErrNotLeader) || errors.Is(err, raft.ErrEnqueueTimeout)
	}
	_, r.Leader = s.raft.LeaderWithID()
	return r
}

// execute sends reads through the log too, since the library has no ReadIndex.
func (s *server) execute(c smr.Command) (smr.Result, error) {
	future := s.raft.Apply([]byte(c), s.timeout)
	if err := future.Error(); err != nil {
		return "", err
	}
	done, ok := future.Response().(applied)
	if !ok {
		return "", errors.New("the library reported success without applying the command")
	}
	if err := s.trace.committed(done.entry); err != nil {
		return "", err
	}
	if done.result == "" {
		return "", errors.New("the client has gone on to a later command")
	}
	return done.result, nil
}
