package maelstrom

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// message is one line of Maelstrom's protocol, as our side writes it.
type message struct {
	Src  string `json:"src"`
	Dest string `json:"dest"`
	Body body   `json:"body"`
}

// body has the fields of init and of the requests of the workload lin-kv.
type body struct {
	Type    string   `json:"type"`
	MsgID   int64    `json:"msg_id,omitempty"`
	NodeID  string   `json:"node_id,omitempty"`
	NodeIDs []string `json:"node_ids,omitempty"`
	Key     *int64   `json:"key,omitempty"`
	Value   *int64   `json:"value,omitempty"`
	From    *int64   `json:"from,omitempty"`
	To      *int64   `json:"to,omitempty"`
}

// response is the little that we read of an answer, which may have any other fields.
type response struct {
	Body responseBody `json:"body"`
	// Trouble is the bridge's own word to a client: why the program cannot be tested.
	Trouble string `json:"trouble,omitempty"`
}

type responseBody struct {
	Type      string          `json:"type"`
	InReplyTo int64           `json:"in_reply_to"`
	Value     json.RawMessage `json:"value"`
	Code      errorCode       `json:"code"`
}

// errorCode is the code of a body of type error.
type errorCode int

// The codes that say that a request had no effect. All others leave that open.
const (
	nodeNotFound           errorCode = 1
	notSupported           errorCode = 10
	temporarilyUnavailable errorCode = 11
	malformedRequest       errorCode = 12
	abort                  errorCode = 14
	keyDoesNotExist        errorCode = 20
	keyAlreadyExists       errorCode = 21
	preconditionFailed     errorCode = 22
	txnConflict            errorCode = 30
)

func (c errorCode) definite() bool {
	switch c {
	case nodeNotFound, notSupported, temporarilyUnavailable, malformedRequest, abort,
		keyDoesNotExist, keyAlreadyExists, preconditionFailed, txnConflict:
		return true
	default:
		return false
	}
}

// A program may hand a request to another node, which then answers the client itself.
// So a client's name ends in the number of the node that it is connected to.
const homes = 100

func clientName(serial int64, home node.ID) string {
	return "c" + strconv.FormatInt(serial*homes+int64(home), 10)
}

// homeOf returns the node that a client is connected to, or 0 if name is no client's.
func homeOf(name string) node.ID {
	digits, ok := strings.CutPrefix(name, "c")
	n, err := strconv.ParseUint(digits, 10, 64)
	if !ok || err != nil {
		return 0
	}
	return node.ID(n % homes)
}
