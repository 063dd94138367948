// Package supervisor is the first process in the container of a program that is not
// ours. It starts the node's processes, passes on their output, signals them all at
// once, and runs probes and an operator's commands beside them.
//
// It outlives a kill. So it reads the pipes to their end, and no line that a process
// wrote is lost, which the engine cannot promise for a container that dies. When the
// harness goes away it exits, and the kernel ends the container's other processes.
package supervisor
