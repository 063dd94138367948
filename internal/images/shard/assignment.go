// Package shard runs one shard of a swarm job inside its container, and carries
// the result back through the engine's log. Logs split long lines, drop old ones
// and end early when a host dies, so the output travels in short pieces with a
// checksum at the end. What arrives is then known to be whole, or known not to be.
package shard

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

const (
	// Number stands for the shard's number in an argument.
	Number = "{shard}"
	// InputFile is where the command finds the input, from its working directory.
	InputFile = "input"

	assignmentVar = "ADOCHAOS_ASSIGNMENT"
	slotVar       = "ADOCHAOS_SLOT"
	// maxEncoded is below the 128 KiB that Linux allows one variable.
	maxEncoded = 120 << 10
	// nodeIDLength is the length of a swarm node's id.
	nodeIDLength = 25
)

// Assignment is what all tasks of one service are told.
type Assignment struct {
	// Shards holds the shard that each slot of the service runs.
	Shards []int    `json:"shards"`
	Args   []string `json:"args"`
	Input  []byte   `json:"input"`
}

// Env returns the environment of the service. Encoding keeps the engine from
// reading a template into the arguments or the input.
func (a Assignment) Env() ([]string, error) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if err := errors.Join(json.NewEncoder(w).Encode(a), w.Close()); err != nil {
		return nil, err
	}
	text := base64.StdEncoding.EncodeToString(packed.Bytes())
	if len(text) > maxEncoded {
		return nil, fmt.Errorf("the job's arguments and input take %d KiB when packed, and a task can be given %d KiB", len(text)>>10, maxEncoded>>10)
	}
	return []string{assignmentVar + "=" + text, slotVar + "={{.Task.Slot}}"}, nil
}

// received returns a task's assignment, and its own shard.
func received(getenv func(string) string) (a Assignment, shard int, err error) {
	r, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(getenv(assignmentVar))))
	if err == nil {
		err = json.NewDecoder(r).Decode(&a)
	}
	if err != nil {
		return a, 0, fmt.Errorf("%s holds no assignment: %w", assignmentVar, err)
	}
	text := getenv(slotVar)
	// A job's slots count from 0, and the engine takes 0 for "none" and gives the node's id.
	if len(text) == nodeIDLength {
		text = "0"
	}
	slot, err := strconv.Atoi(text)
	if err != nil || slot < 0 || slot >= len(a.Shards) {
		return a, 0, fmt.Errorf("%s is %q, and the job has the slots 0 to %d", slotVar, text, len(a.Shards)-1)
	}
	return a, a.Shards[slot], nil
}
