// Package measure holds what benchmarks share. They count processor time, which a
// busy machine disturbs far less than it does the clock.
package measure

import (
	"cmp"
	"slices"
	"syscall"
	"time"
)

// CPU returns the processor time that this process has used, on all its threads.
func CPU() time.Duration {
	var usage syscall.Rusage
	// This fails only for a bad argument.
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// Median returns the middle value or, of two, the higher.
func Median[T cmp.Ordered](values []T) T {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}
