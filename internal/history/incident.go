package history

import "time"

// IncidentType says what an Incident records.
type IncidentType string

// What the nemesis did, what became of nodes, and the phases of the run's end.
const (
	// FaultStart and FaultStop bracket a fault that was really applied.
	FaultStart IncidentType = "start"
	FaultStop  IncidentType = "stop"
	// Trouble is something that the harness failed to do or see, such as a fault
	// that could not be applied. The run cannot be valid.
	Trouble IncidentType = "trouble"
	// Crashed is a node that died by itself.
	Crashed IncidentType = "crash"
	// Halted is a node that stopped on purpose, because its disk failed it.
	Halted IncidentType = "halt"
	// Healed opens the run's last phase: Nodes are up and connected.
	Healed IncidentType = "healed"
	// Served and Stalled close that phase: the cluster did or did not serve.
	Served  IncidentType = "served"
	Stalled IncidentType = "stalled"
	// Blocked is a part of the workload that a healed cluster is right not to serve.
	Blocked IncidentType = "blocked"
	// Ended says that every record of the run is complete.
	Ended IncidentType = "end"
)

// Incident is one line of faults.jsonl.
type Incident struct {
	Time time.Duration `json:"time"`
	Type IncidentType  `json:"type"`
	// Fault pairs a FaultStart with its FaultStop. It counts from 1.
	Fault   int    `json:"fault,omitempty"`
	Nemesis string `json:"nemesis,omitempty"`
	Shape   string `json:"shape,omitempty"`
	Nodes   []Node `json:"nodes,omitempty"`
	// Object is the consensus group, in a run that has several.
	Object string `json:"object,omitempty"`
	// Text says what happened, as a phrase for people.
	Text string `json:"text,omitempty"`
	// Ops, Events and Methods are how many lines of each of those files Ended vouches for.
	Ops     int `json:"ops,omitempty"`
	Events  int `json:"events,omitempty"`
	Methods int `json:"methods,omitempty"`
}
