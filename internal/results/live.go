package results

import (
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// The lock is on a file that every run has and that is never replaced.
func lockOf(dir string) *flock.Flock {
	return flock.New(filepath.Join(dir, FaultsFile), flock.SetFlag(os.O_RDONLY))
}

// Hold marks a run as under way, until release or the end of this process. It does nothing
// on a file system that has no locks.
func Hold(dir string) (release func()) {
	lock := lockOf(dir)
	_, _ = lock.TryLock()
	return func() { _ = lock.Close() }
}

// UnderWay reports whether a run's own process has yet to write its outcome. Whoever else
// wrote one meanwhile could replace the final verdict with that of half a run.
func UnderWay(dir string) bool {
	lock := lockOf(dir)
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}
