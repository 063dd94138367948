// Command adochaos tests replicated systems under faults. It starts a cluster in
// containers or in a simulator, drives it with clients, breaks it, and checks both
// what the clients saw and the quorums that formed.
package main

import "github.com/adochaos/adochaos/internal/cli"

func main() { cli.Main(nil) }
