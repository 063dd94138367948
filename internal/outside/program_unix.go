//go:build unix

package outside

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives a command a process group, which also keeps Ctrl-C from it.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// terminate kills what is left of the group.
func terminate(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }
