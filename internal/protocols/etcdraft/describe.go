package etcdraft

import (
	"strconv"
	"strings"

	"go.etcd.io/raft/v3"
)

// Describe lets a diagram of messages show what is inside, in the library's own words.
func (e *envelope) Describe() (kind, fields string) {
	m, err := e.open()
	if err != nil {
		return "a malformed message", ""
	}
	// The first two words are the route and the type.
	words := strings.Fields(raft.DescribeMessage(m, func(data []byte) string { return strconv.Quote(string(data)) }))
	return m.GetType().String(), strings.Join(words[2:], " ")
}
