package supervisor

import (
	"bytes"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
)

func TestARelayMarksEveryLine(t *testing.T) {
	const want = "|kv: one\n|kv: \n|kv: adochaos-status:{}\n~kv: cut sh\n"
	var out bytes.Buffer
	var count atomic.Uint64
	relay(&out, iotest.HalfReader(strings.NewReader("one\r\n\nadochaos-status:{}\ncut sh")), "kv", &count)
	if out.String() != want || count.Load() != 4 {
		t.Errorf("got %d lines: %q", count.Load(), &out)
	}
}

func TestARelayBreaksALineWithNoEnd(t *testing.T) {
	var out bytes.Buffer
	var count atomic.Uint64
	relay(&out, strings.NewReader(strings.Repeat("x", maxLine+5)+"\n"), "", &count)
	if bytes.Count(out.Bytes(), []byte("x")) != maxLine+5 || count.Load() != 2 {
		t.Errorf("got %d lines of %d bytes", count.Load(), out.Len())
	}
}

func TestListenersAreRead(t *testing.T) {
	l, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	if want := netip.MustParseAddrPort(l.Addr().String()); !slices.Contains(listeners(), want) {
		t.Errorf("%v is missing", want)
	}
}

func TestADeafPortNamesItsFix(t *testing.T) {
	for open, want := range map[string]string{
		"":                                "listens on no port: make it listen on 0.0.0.0:80",
		"0.0.0.0:90 [::]:90 10.0.0.2:443": "not listen on port 80, only on 90, 443",
		"0.0.0.0:90 127.0.0.1:80":         "listens on 127.0.0.1:80, which only its own container can reach",
	} {
		var addrs []netip.AddrPort
		for text := range strings.FieldsSeq(open) {
			addrs = append(addrs, netip.MustParseAddrPort(text))
		}
		if err := explainDeafness(netip.MustParseAddrPort("10.0.0.2:80"), addrs); !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
