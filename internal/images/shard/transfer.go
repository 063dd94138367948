package shard

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"
)

const (
	piecePrefix = "adochaos-shard:"
	// pieceSize keeps a line below the 16 KiB at which the engine splits it.
	pieceSize = 8 << 10
)

// Result is what a shard's command gave.
type Result struct {
	Shard    int    `json:"shard"`
	ExitCode int    `json:"exit_code"`
	Stdout   []byte `json:"-"`
	// Stderr holds only the end of standard error.
	Stderr string `json:"stderr"`
}

// piece is one line of the log: some output or, last, the result and the sum of
// all the output.
type piece struct {
	Data   []byte  `json:"data,omitempty"`
	Result *Result `json:"result,omitempty"`
	Sum    []byte  `json:"sum,omitempty"`
}

type sender struct {
	log io.Writer
	sum hash.Hash
}

func newSender(log io.Writer) *sender { return &sender{log: log, sum: sha256.New()} }

func (s *sender) Write(data []byte) (int, error) {
	s.sum.Write(data)
	for part := range slices.Chunk(data, pieceSize) {
		if err := s.send(piece{Data: part}); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

func (s *sender) finish(shard, exitCode int, stderr string) error {
	return s.send(piece{Result: &Result{Shard: shard, ExitCode: exitCode, Stderr: stderr}, Sum: s.sum.Sum(nil)})
}

func (s *sender) send(p piece) error {
	text, err := json.Marshal(p)
	if err == nil {
		_, err = fmt.Fprintf(s.log, "%s%s\n", piecePrefix, text)
	}
	return err
}

// Read returns the result in the log of a task's standard output, if the log is
// whole and is that of the given shard.
func Read(log []byte, shard int) (Result, error) {
	var stdout []byte
	for line := range bytes.Lines(log) {
		var p piece
		if text, marked := bytes.CutPrefix(line, []byte(piecePrefix)); !marked || json.Unmarshal(text, &p) != nil {
			continue
		}
		if stdout = append(stdout, p.Data...); p.Result == nil {
			continue
		}
		if sum := sha256.Sum256(stdout); !bytes.Equal(sum[:], p.Sum) {
			return Result{}, errors.New("a part of its log is missing")
		}
		if p.Result.Shard != shard {
			return Result{}, fmt.Errorf("its task ran shard %d instead", p.Result.Shard)
		}
		p.Result.Stdout = stdout
		return *p.Result, nil
	}
	return Result{}, errors.New("its log ends without a result")
}
