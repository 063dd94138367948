//go:build !linux

package frames

import (
	"net"
	"time"
)

// limitUnacknowledged is never called here: nodes run in Linux containers.
func limitUnacknowledged(*net.TCPConn, time.Duration) {}
