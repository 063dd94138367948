//go:build !unix

package outside

import (
	"os"
	"os/exec"
)

func isolate(*exec.Cmd) {}

func terminate(p *os.Process) { _ = p.Kill() }
