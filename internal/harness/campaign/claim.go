package campaign

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

const lockFile = ".lock"

// Claim keeps every other process from writing to a campaign's directory, until
// release or the end of this one. Two would run the same seeds, and each would save
// over the other's counts. It lets pass a folder that is no campaign's, which Load
// refuses, and a file system that has no locks.
func Claim(dir string) (release func(), err error) {
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o644))
	if _, err := os.Stat(filepath.Join(dir, stateFile)); err == nil {
		if held, err := lock.TryLock(); err == nil && !held {
			return nil, fmt.Errorf("%s is in use by another adochaos: wait for that one, or stop it", dir)
		}
	}
	return func() { _ = lock.Close() }, nil
}
