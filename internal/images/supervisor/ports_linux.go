package supervisor

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
)

// listeners returns the TCP addresses that take connections in this namespace.
func listeners() []netip.AddrPort {
	v4, _ := os.ReadFile("/proc/net/tcp") // Without the tables, the advice is only poorer.
	v6, _ := os.ReadFile("/proc/net/tcp6")
	return parseListeners(string(v4) + string(v6))
}

func parseListeners(table string) (found []netip.AddrPort) {
	const listening = "0A"
	// The engine's resolver is in every container.
	resolver := netip.AddrFrom4([4]byte{127, 0, 0, 11})
	for line := range strings.Lines(table) {
		fields := strings.Fields(line)
		if len(fields) < 4 || fields[3] != listening {
			continue
		}
		host, portText, _ := strings.Cut(fields[1], ":")
		raw, _ := hex.DecodeString(host)
		// The kernel prints an address as 32-bit numbers, in its own byte order.
		for i := 0; i+4 <= len(raw); i += 4 {
			binary.NativeEndian.PutUint32(raw[i:], binary.BigEndian.Uint32(raw[i:]))
		}
		port, err := strconv.ParseUint(portText, 16, 16)
		if addr, ok := netip.AddrFromSlice(raw); ok && err == nil && addr != resolver {
			found = append(found, netip.AddrPortFrom(addr.Unmap(), uint16(port)))
		}
	}
	return found
}

// explainDeafness says why an address takes no connection, and what to do.
func explainDeafness(want netip.AddrPort, open []netip.AddrPort) error {
	var others []int
	for _, l := range open {
		switch {
		case l.Port() != want.Port():
			others = append(others, int(l.Port()))
		case l.Addr().IsUnspecified() || l.Addr() == want.Addr():
			return fmt.Errorf("its port %d did not take a connection", want.Port())
		default:
			return fmt.Errorf("it listens on %v, which only its own container can reach: make it listen on 0.0.0.0", l)
		}
	}
	if others == nil {
		return fmt.Errorf("it listens on no port: make it listen on 0.0.0.0:%d", want.Port())
	}
	slices.Sort(others)
	return fmt.Errorf("it does not listen on port %d, only on %s: correct the port in the definition, or in the program's command",
		want.Port(), strings.ReplaceAll(strings.Trim(fmt.Sprint(slices.Compact(others)), "[]"), " ", ", "))
}
