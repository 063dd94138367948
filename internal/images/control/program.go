package control

import (
	"net/netip"
	"time"
)

// KitDir is where this program and its libraries are in the container of a program
// that is not ours.
const KitDir = "/.adochaos"

// What opens the other lines of a supervisor's standard output.
const (
	// OutputPrefix opens a line that the program wrote, so that none can pass for ours.
	OutputPrefix = "|"
	// FragmentPrefix opens what a program wrote last, if that had no end of line.
	FragmentPrefix = "~"
	NewsPrefix     = "adochaos-news:"
)

// Order is a command to a supervisor. It has one of its fields.
type Order struct {
	Start  *Launch `json:"start,omitempty"`
	Signal Signal  `json:"signal,omitempty"`
	// Task is answered as soon as it has begun, and its outcome comes as News.
	Task *Task `json:"task,omitempty"`
}

// Launch starts a node's processes.
type Launch struct {
	Processes []Process         `json:"processes"`
	Env       map[string]string `json:"env,omitempty"`
	// Files are written first, by their absolute paths.
	Files map[string]string `json:"files,omitempty"`
}

// Process is one of them. Its Name, if it has one, opens each of its lines.
type Process struct {
	Name string   `json:"name,omitempty"`
	Args []string `json:"args"`
}

// Signal is what to do to every process in the container.
type Signal string

// The signals. Kill is answered after the last line that the processes wrote.
const (
	Kill   Signal = "kill"
	Pause  Signal = "pause"
	Resume Signal = "resume"
)

// Task is a series of steps beside a running node, which ends at the first that fails.
type Task struct {
	ID      uint64        `json:"id"`
	Timeout time.Duration `json:"timeout"`
	// Listening holds the addresses that must take connections.
	Listening []netip.AddrPort `json:"listening,omitempty"`
	// URL, if set, must answer a GET with 2xx.
	URL string `json:"url,omitempty"`
	// Args, if set, is a command that must exit with 0.
	Args []string `json:"args,omitempty"`
}

// News is what a supervisor says unasked. It has one of its fields.
type News struct {
	Exit    *Exit    `json:"exit,omitempty"`
	Outcome *Outcome `json:"outcome,omitempty"`
}

// Exit says that a process ended by itself. The others have been killed, and all that
// they wrote has been passed on.
type Exit struct {
	// How is a phrase such as "etcd exited with code 1".
	How string `json:"how"`
	// Clean is the exit code 0, and Killed a SIGKILL that was not the supervisor's, also
	// one that a wrapper passes on as ExitKilled.
	Clean  bool `json:"clean,omitempty"`
	Killed bool `json:"killed,omitempty"`
}

// Outcome is the end of a Task.
type Outcome struct {
	ID uint64 `json:"id"`
	// Output is the start of the command's standard output.
	Output string `json:"output,omitempty"`
	Error  string `json:"error,omitempty"`
	// Hopeless says that the command could not be started, so no other try will do better.
	Hopeless bool `json:"hopeless,omitempty"`
}
