// Package version names this build. A simulated run replays exactly only on the
// build that made it.
package version

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync"
)

var once = sync.OnceValue(func() string {
	name := "devel"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		name = info.Main.Version
	}
	if name == "devel" || strings.HasSuffix(name, "+dirty") {
		name += fingerprint()
	}
	return name
})

// String returns the module's version, which for a build from a clone holds the
// commit. Where that does not pin the source down, a checksum of the program follows.
func String() string { return once() }

func fingerprint() string {
	path, err := os.Executable()
	if err != nil {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	sum := crc32.NewIEEE()
	if _, err := io.Copy(sum, file); err != nil {
		return ""
	}
	return fmt.Sprintf(".%08x", sum.Sum32())
}
