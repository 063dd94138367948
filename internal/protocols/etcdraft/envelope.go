package etcdraft

import (
	"go.etcd.io/raft/v3/raftpb"
	"google.golang.org/protobuf/proto"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// envelope holds one of the library's messages, encoded: the library changes the
// messages that it is given, and in the simulator a duplicate shares their memory.
type envelope struct{ encoded string }

func seal(m *raftpb.Message) *envelope {
	data, err := proto.Marshal(m)
	must(err)
	return &envelope{string(data)}
}

func (e *envelope) open() (*raftpb.Message, error) {
	m := &raftpb.Message{}
	return m, proto.Unmarshal([]byte(e.encoded), m)
}

// Code implements wire.Message.
func (e *envelope) Code(c *wire.Coder) { wire.String(c, &e.encoded) }
