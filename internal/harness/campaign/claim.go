package campaign

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// The campaign holds the first lock, and the workers that are writing share the second.
const (
	lockFile    = ".lock"
	workersFile = ".workers"
)

func lockIn(dir, name string) *flock.Flock {
	return flock.New(filepath.Join(dir, name), flock.SetPermissions(0o644))
}

// Claim keeps every other process from writing to a campaign's directory, until
// release or the end of this one. Two would run the same seeds, and each would save
// over the other's counts. It lets pass a folder that is no campaign's, which Load
// refuses, and a file system that has no locks.
func Claim(dir string) (release func(), err error) {
	lock := lockIn(dir, lockFile)
	if _, err := os.Stat(filepath.Join(dir, stateFile)); err == nil {
		if held, err := lock.TryLock(); err == nil && !held {
			return nil, fmt.Errorf("%s is in use by another adochaos: wait for that one, or stop it", dir)
		}
	}
	return func() { _ = lock.Close() }, nil
}

// enter makes awaitWorkers wait, until leave or the end of this process.
func enter(dir string) (leave func()) {
	lock := lockIn(dir, workersFile)
	_ = lock.RLock()
	return func() { _ = lock.Close() }
}

// awaitWorkers waits for those of a campaign that was killed, which go on until they have
// stored their runs and removed their containers. It reports false if ctx ends first.
func awaitWorkers(ctx context.Context, dir string) bool {
	lock := lockIn(dir, workersFile)
	defer lock.Close()
	_, _ = lock.TryLockContext(ctx, 50*time.Millisecond)
	return ctx.Err() == nil
}
