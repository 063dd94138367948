package agent

import (
	"encoding/binary"
	"math"
	"net/netip"
	"slices"

	"github.com/google/nftables"
	"github.com/google/nftables/expr"
	"github.com/google/nftables/xt"
	"golang.org/x/sys/unix"

	"github.com/adochaos/adochaos/internal/images/control"
)

// Offsets and flags in the IPv4 and TCP headers.
const (
	sourceOffset      = 12
	destinationOffset = 16
	sourcePortOffset  = 0
	flagsOffset       = 13
	flagsAckOrReset   = 0x14
)

// register is the one nftables register that all rules use.
const register = 1

// firewall is the agent's nftables table.
type firewall struct {
	enclosure     control.Enclosure
	conn          *nftables.Conn
	input, output *nftables.Chain
}

// clause is a part of a rule.
type clause = []expr.Any

func openFirewall(e control.Enclosure) (*firewall, error) {
	// Closing a netfilter socket waits for the kernel, so one is kept open.
	conn, err := nftables.New(nftables.AsLasting())
	if err != nil {
		return nil, err
	}
	table := conn.AddTable(&nftables.Table{Family: nftables.TableFamilyIPv4, Name: "adochaos"})
	chain := func(name string, hook *nftables.ChainHook) *nftables.Chain {
		return conn.AddChain(&nftables.Chain{
			Name: name, Table: table, Type: nftables.ChainTypeFilter,
			Hooknum: hook, Priority: nftables.ChainPriorityFilter,
		})
	}
	f := &firewall{enclosure: e, conn: conn}
	f.input, f.output = chain("input", nftables.ChainHookInput), chain("output", nftables.ChainHookOutput)
	return f, conn.Flush()
}

// apply replaces all rules in one transaction.
func (f *firewall) apply(peers []control.Peer) error {
	f.conn.FlushChain(f.input)
	f.conn.FlushChain(f.output)
	for _, p := range peers {
		from := address(sourceOffset, expr.CmpOpEq, p.Addr)
		if port := f.enclosure.SimplexPort; p.In.Cut && !p.Out.Cut && port != 0 {
			f.add(f.input, from, isTCP(), sourcePort(port), verdict(expr.VerdictAccept))
		}
		if p.In.Cut {
			f.add(f.input, from, verdict(expr.VerdictDrop))
		} else if queued(p.In) {
			f.add(f.input, from, toQueue())
		}
		if p.Out.Duplicate > 0 {
			f.add(f.output, address(destinationOffset, expr.CmpOpEq, p.Addr), chance(p.Out.Duplicate), duplicateTo(p.Addr))
		}
	}
	f.enclose()
	return f.conn.Flush()
}

// enclose lets out only what goes to a node, or answers a TCP connection that
// came in.
func (f *firewall) enclose() {
	within := func(first, last netip.Addr) {
		f.add(f.output, address(destinationOffset, expr.CmpOpGte, first),
			address(destinationOffset, expr.CmpOpLte, last), verdict(expr.VerdictAccept))
	}
	within(netip.AddrFrom4([4]byte{127}), netip.AddrFrom4([4]byte{127, 255, 255, 255}))
	if f.enclosure.Plan.Subnet.IsValid() {
		within(f.enclosure.Plan.Nodes())
	}
	f.add(f.output, isTCP(), isAnswer(), verdict(expr.VerdictAccept))
	f.add(f.output, verdict(expr.VerdictDrop))
}

func (f *firewall) add(chain *nftables.Chain, clauses ...clause) {
	f.conn.AddRule(&nftables.Rule{Table: chain.Table, Chain: chain, Exprs: slices.Concat(clauses...)})
}

func load(header expr.PayloadBase, offset, size uint32) expr.Any {
	return &expr.Payload{DestRegister: register, Base: header, Offset: offset, Len: size}
}

func compare(op expr.CmpOp, data ...byte) expr.Any {
	return &expr.Cmp{Op: op, Register: register, Data: data}
}

func address(offset uint32, op expr.CmpOp, a netip.Addr) clause {
	return clause{load(expr.PayloadBaseNetworkHeader, offset, 4), compare(op, a.AsSlice()...)}
}

func isTCP() clause {
	return clause{&expr.Meta{Key: expr.MetaKeyL4PROTO, Register: register}, compare(expr.CmpOpEq, unix.IPPROTO_TCP)}
}

func sourcePort(port uint16) clause {
	return clause{
		load(expr.PayloadBaseTransportHeader, sourcePortOffset, 2),
		compare(expr.CmpOpEq, binary.BigEndian.AppendUint16(nil, port)...),
	}
}

// isAnswer matches every TCP segment but the one that opens a connection.
func isAnswer() clause {
	return clause{
		load(expr.PayloadBaseTransportHeader, flagsOffset, 1),
		&expr.Bitwise{SourceRegister: register, DestRegister: register, Len: 1, Mask: []byte{flagsAckOrReset}, Xor: []byte{0}},
		compare(expr.CmpOpNeq, 0),
	}
}

func chance(p float64) clause {
	return clause{
		&expr.Meta{Key: expr.MetaKeyPRANDOM, Register: register},
		compare(expr.CmpOpLte, binary.BigEndian.AppendUint32(nil, uint32(min(p, 1)*math.MaxUint32))...),
	}
}

func duplicateTo(a netip.Addr) clause {
	return clause{&expr.Immediate{Register: register, Data: a.AsSlice()}, &expr.Dup{RegAddr: register}}
}

// toQueue uses the xtables target, which more kernels have than nftables' own
// queue statement. Its argument is the queue's number, padded to 8 bytes.
func toQueue() clause {
	info := make(xt.Unknown, 8)
	binary.NativeEndian.PutUint16(info, queueNumber)
	return clause{&expr.Target{Name: "NFQUEUE", Info: &info}}
}

func verdict(kind expr.VerdictKind) clause { return clause{&expr.Verdict{Kind: kind}} }
