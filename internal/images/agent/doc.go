// Package agent owns a node's network namespace and applies network faults in it.
// The node's container joins that namespace, so it may hold any program, and the
// faults outlast its restarts. The agent needs NET_ADMIN and no other capability.
//
// Cuts are nftables rules at the receiver. Packets that may be lost, delayed or
// reordered go to the agent through NFQUEUE, also at the receiver, where no
// sending socket can notice. A queue can pass a packet only once, so duplicates
// are made by an nftables rule at the sender.
package agent
