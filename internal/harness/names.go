package harness

import (
	"fmt"
	"strings"
	"time"
)

// Stamp returns the present time as it opens a directory's name, so that names sort by it.
func Stamp() string { return time.Now().UTC().Format("20060102-150405") }

func dirName(t *Test) string { return fmt.Sprintf("%s-%s-%d", Stamp(), t.System, t.Seed) }

// ReplayCommand returns the command that runs a stored test again.
func ReplayCommand(program, dir string) string { return program + " replay " + ShellWord(dir) }

// ShellWord quotes text, if it must be, so that a shell reads it as one word.
func ShellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./"
	if strings.ContainsFunc(text, func(c rune) bool { return !strings.ContainsRune(plain, c) }) {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}
