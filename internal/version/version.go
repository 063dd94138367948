// Package version names this build. A simulated run replays exactly only on the
// build that made it.
package version

import "runtime/debug"

// String returns the module's version, which for a build from a clone holds the
// commit, or "devel" if the build recorded none.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
