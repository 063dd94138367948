// Package smr is what every replicated state machine shares: the commands, the
// machine that executes each of them exactly once, and the messages between
// clients and nodes. A protocol only has to put commands in order.
package smr

import (
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Command is an operation with the identity under which it runs exactly once, as
// in "c3.17 cas 2 5 9": client 3's 17th command sets key 2 from 5 to 9. It is its
// own encoding, in the log and in the trace alike.
type Command string

// Verb says what a command does.
type Verb string

// The verbs of a register, with their arguments. Each other object has a file of its own.
const (
	Read  Verb = "read"  // key
	Write Verb = "write" // key value
	CAS   Verb = "cas"   // key old new
)

// Result is what a command returns: the value for Read, else Done or Mismatch.
type Result string

// The results that are not values.
const (
	Done     Result = "ok"
	Mismatch Result = "mismatch"
	// Invalid answers a command that the machine does not understand.
	Invalid Result = "invalid"
)

// Nil is the value of a key that was never written.
const Nil = "nil"

// CommandID is a command's identity. A client's Seq rises from 1, and it has one
// command open at a time.
type CommandID struct {
	Client node.Client
	Seq    uint64
}

// NewCommand returns a command. No argument may hold a space or a semicolon.
func NewCommand(id CommandID, verb Verb, args ...string) Command {
	b := append(make([]byte, 0, 64), 'c')
	b = append(strconv.AppendUint(b, uint64(id.Client), 10), '.')
	b = append(strconv.AppendUint(b, id.Seq, 10), ' ')
	b = append(b, verb...)
	for _, arg := range args {
		b = append(append(b, ' '), arg...)
	}
	return Command(b)
}

// ID returns the command's identity, which is zero if it is malformed.
func (c Command) ID() CommandID {
	id, _, _ := c.parse()
	return id
}

// ReadOnly reports whether the command leaves the state as it is.
func (c Command) ReadOnly() bool {
	_, verb, _ := c.parse()
	_, readOnly := verb.method()
	return readOnly
}

// Key returns the key that the command is about, which is empty if it is malformed.
func (c Command) Key() string {
	_, _, args := c.parse()
	key, _ := cutWord(args)
	return key
}

func (c Command) parse() (id CommandID, verb Verb, args string) {
	client, rest := number(string(c), 'c')
	seq, rest := number(rest, '.')
	if client == 0 || seq == 0 || uint64(node.Client(client)) != client || !strings.HasPrefix(rest, " ") {
		return CommandID{}, "", ""
	}
	word, args := cutWord(rest[1:])
	return CommandID{node.Client(client), seq}, Verb(word), args
}

// number reads the digits that follow lead, and returns 0 if there are none.
func number(s string, lead byte) (n uint64, rest string) {
	if s == "" || s[0] != lead {
		return 0, ""
	}
	i := 1
	for ; i < len(s) && i < 19 && s[i]-'0' <= 9; i++ {
		n = 10*n + uint64(s[i]-'0')
	}
	return n, s[i:]
}

// cutWord is strings.Cut at a space, and much quicker on words this short.
func cutWord(s string) (word, rest string) {
	for i := range len(s) {
		if s[i] == ' ' {
			return s[:i], s[i+1:]
		}
	}
	return s, ""
}
