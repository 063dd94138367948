package results

import (
	"fmt"
	"path/filepath"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// Diagram is messages.json: the few steps of a simulated run that led to its first
// violation, and the messages between them.
type Diagram struct {
	Format int          `json:"format"`
	Check  checker.Name `json:"check"`
	Rule   checker.Rule `json:"rule"`
	// Missing says why there are no Steps.
	Missing string `json:"missing,omitempty"`
	// Steps are in the order in which they were taken.
	Steps []Step `json:"steps,omitempty"`
}

// Cause is what made a node take a step.
type Cause string

// The causes.
const (
	ByMessage Cause = "message"
	ByRequest Cause = "request"
	ByTimer   Cause = "timer"
	ByDisk    Cause = "disk"
	ByBoot    Cause = "boot"
	ByNemesis Cause = "nemesis"
)

// Step is a node's handling of one input.
type Step struct {
	Time  time.Duration `json:"time"`
	Node  history.Node  `json:"node"`
	Cause Cause         `json:"cause"`
	// Got is the message or the request, if that is the Cause.
	Got *Message `json:"got,omitempty"`
	// Writer is the place in Steps of the step that began the write, if its end is the Cause.
	// Where nothing is lost by it, the two are given as one step.
	Writer *int `json:"writer,omitempty"`
	// Events are some of those that the step reported, and More counts the others.
	Events []StepEvent `json:"events,omitempty"`
	More   int         `json:"more,omitempty"`
	// Answers are those to operations in the evidence.
	Answers []Message `json:"answers,omitempty"`
	// Lost are the messages of the step that had not arrived by the last step.
	Lost []Loss `json:"lost,omitempty"`
	// Blamed marks a step that is itself evidence.
	Blamed bool `json:"blamed,omitempty"`
}

// Message is a message as people read it.
type Message struct {
	Type   string `json:"type"`
	Fields string `json:"fields,omitempty"`
	// From and Sent are set between nodes, and so is Step, the sender's place in Steps,
	// if the diagram goes back that far.
	From history.Node  `json:"from,omitempty"`
	Sent time.Duration `json:"sent,omitempty"`
	Step *int          `json:"step,omitempty"`
	// Op is the index in the history of the invocation that a client's message serves,
	// if that operation is evidence.
	Op *int `json:"op,omitempty"`
}

// StepEvent is a line of the trace.
type StepEvent struct {
	Event  history.Event `json:"event"`
	Blamed bool          `json:"blamed,omitempty"`
}

// Loss names the nodes that a message did not reach.
type Loss struct {
	Type string         `json:"type"`
	To   []history.Node `json:"to"`
}

// WriteDiagram writes a run's messages.json.
func WriteDiagram(dir string, d *Diagram) error {
	stamped := *d
	stamped.Format = Format
	return writeJSON(dir, MessagesFile, &stamped)
}

// loadDiagram reads a run's messages.json. If there is none, the error is fs.ErrNotExist.
func loadDiagram(dir string) (*Diagram, error) {
	path := filepath.Join(dir, MessagesFile)
	data, err := ReadVersioned(path)
	if err != nil {
		return nil, err
	}
	d, err := decode[Diagram](path, data)
	if err != nil {
		return nil, err
	}
	for i, step := range d.Steps {
		causes := []*int{step.Writer}
		if step.Got != nil {
			causes = append(causes, step.Got.Step)
		}
		for _, cause := range causes {
			if cause != nil && (*cause < 0 || *cause >= i) {
				return nil, fmt.Errorf("%s: step %d follows from step %d, which is not an earlier one", path, i, *cause)
			}
		}
	}
	return d, nil
}
