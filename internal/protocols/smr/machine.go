package smr

import (
	"cmp"
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Machine is the replicated state: a register and other objects per key, and each
// client's last command with its result, so that a retry is answered and not executed again.
type Machine struct {
	registers map[string]string
	objects   objects
	// sessions is sorted by client.
	sessions []session
}

type session struct {
	id     CommandID
	result Result
}

// NewMachine returns the empty state.
func NewMachine() *Machine { return &Machine{registers: map[string]string{}} }

// Apply executes c unless it has been executed. It reports false, and does
// nothing, if c is malformed or its client has gone on to a later command.
func (m *Machine) Apply(c Command) (Result, bool) {
	id, verb, args := c.parse()
	if id.Seq == 0 {
		return "", false
	}
	i, found := m.find(id.Client)
	if !found {
		m.sessions = slices.Insert(m.sessions, i, session{id: CommandID{Client: id.Client}})
	}
	s := &m.sessions[i]
	if id.Seq > s.id.Seq {
		*s = session{id, m.execute(verb, args)}
	}
	if id.Seq < s.id.Seq {
		return "", false
	}
	return s.result, true
}

// Execute runs c with no regard to its identity, which suits a read.
func (m *Machine) Execute(c Command) Result {
	_, verb, args := c.parse()
	return m.execute(verb, args)
}

// Last returns the client's latest applied command and its result.
func (m *Machine) Last(client node.Client) (seq uint64, result Result) {
	if i, found := m.find(client); found {
		return m.sessions[i].id.Seq, m.sessions[i].result
	}
	return 0, ""
}

func (m *Machine) find(client node.Client) (int, bool) {
	// Clients count from 1, so a client's session is mostly where its number says.
	if i := int(client) - 1; i >= 0 && i < len(m.sessions) && m.sessions[i].id.Client == client {
		return i, true
	}
	return slices.BinarySearchFunc(m.sessions, client, func(s session, c node.Client) int {
		return cmp.Compare(s.id.Client, c)
	})
}

func (m *Machine) execute(verb Verb, args string) Result {
	key, value := cutWord(args)
	switch verb {
	case Read:
		return Result(cmp.Or(m.registers[key], Nil))
	case CAS:
		var old string
		if old, value = cutWord(value); old != cmp.Or(m.registers[key], Nil) {
			return Mismatch
		}
		fallthrough
	case Write:
		m.registers[key] = value
		return Done
	default:
		return m.call(verb, key, value)
	}
}

// Snapshot is a Machine's state. Equal states have equal snapshots.
type Snapshot string

// Snapshot returns the state.
func (m *Machine) Snapshot() Snapshot {
	image := machineImage{sessions: m.sessions, objects: m.objects}
	for _, key := range slices.Sorted(maps.Keys(m.registers)) {
		image.registers = append(image.registers, register{key, m.registers[key]})
	}
	return Snapshot(wire.Append(make([]byte, 0, 256), &image))
}

// Restore returns the machine that s was taken from. The empty Snapshot is the
// empty state.
func Restore(s Snapshot) (*Machine, error) {
	m := NewMachine()
	if s == "" {
		return m, nil
	}
	var image machineImage
	if err := wire.Decode([]byte(s), &image); err != nil {
		return nil, err
	}
	m.sessions, m.objects = image.sessions, image.objects
	for _, r := range image.registers {
		m.registers[r.key] = r.value
	}
	return m, nil
}

type machineImage struct {
	registers []register
	sessions  []session
	objects   objects
}

type register struct{ key, value string }

func (m *machineImage) Code(c *wire.Coder) {
	wire.Slice(c, &m.registers, func(c *wire.Coder, r *register) {
		wire.String(c, &r.key)
		wire.String(c, &r.value)
	})
	wire.Slice(c, &m.sessions, func(c *wire.Coder, s *session) {
		wire.Uint(c, &s.id.Client)
		wire.Uint(c, &s.id.Seq)
		wire.String(c, &s.result)
	})
	m.objects.Code(c)
}
