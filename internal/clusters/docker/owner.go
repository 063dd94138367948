package docker

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
)

// owner names a process for all time, as "realm/pid/start". The realm stands for
// one boot of one kernel, one view of its processes and one user, so that those
// who share it can see each other. Where there is no /proc, it holds only
// the number, and nobody can know whether the process runs.
type owner string

func ownerOf(pid int) owner {
	start, err := startOf(strconv.Itoa(pid))
	if realm := thisRealm(); realm != "" && err == nil {
		return owner(fmt.Sprintf("%s/%d/%s", realm, pid, start))
	}
	return owner(strconv.Itoa(pid))
}

// alive reports whether the process still runs, if this one can know.
func (o owner) alive() (alive, known bool) {
	parts := strings.Split(string(o), "/")
	if len(parts) != 3 || parts[0] != thisRealm() {
		return false, false
	}
	start, err := startOf(parts[1])
	if err != nil {
		return false, errors.Is(err, fs.ErrNotExist)
	}
	return start == parts[2], true
}

func thisRealm() string {
	boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	pids, _ := os.Readlink("/proc/self/ns/pid")
	// A /proc from another namespace would describe other processes than ours.
	self, _ := os.Readlink("/proc/self")
	if err != nil || pids == "" || self != strconv.Itoa(os.Getpid()) {
		return ""
	}
	times, _ := os.Readlink("/proc/self/ns/time") // Older kernels have one time for all.
	sum := sha256.Sum256(fmt.Appendln(boot, pids, times, os.Getuid()))
	return fmt.Sprintf("%x", sum[:8])
}

// startOf returns when a process began, which tells it from a later one with the
// same number. One that has died and awaits its parent does not exist.
func startOf(pid string) (string, error) {
	const stateField, startField = 0, 19 // Counted from the end of the command's name.
	stat, err := os.ReadFile("/proc/" + pid + "/stat")
	if err != nil {
		return "", err
	}
	fields := strings.Fields(string(stat)[strings.LastIndexByte(string(stat), ')')+1:])
	if len(fields) <= startField {
		return "", fmt.Errorf("/proc/%s/stat is too short", pid)
	}
	if fields[stateField] == "Z" {
		return "", fs.ErrNotExist
	}
	return fields[startField], nil
}
