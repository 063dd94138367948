package byzantine

import (
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// chat lets n1 hear forty words under some orders.
func chat(c clusters.Conduct) *rig {
	r := newRig(1)
	r.liar().Behave(c)
	for range 40 {
		r.deliver(5, &word{"a"})
	}
	return r
}

func TestOnlyByzantineNodesTakeOrders(t *testing.T) {
	for id := range node.First(5).All() {
		if _, takes := newRig(id).node.(clusters.Corruptible); takes != (id <= 2) {
			t.Errorf("%v takes orders: %v", id, takes)
		}
	}
	if r := chat(clusters.Conduct{}); len(r.lies) > 0 || !strings.HasPrefix(r.told(3), "a aa aaa ") {
		t.Errorf("with no orders it says %.20q and reports %v", r.told(3), r.lies)
	}
}

func TestALieReachesItsTargetsAloneAndIsReported(t *testing.T) {
	truth := chat(clusters.Conduct{}).told(3)
	shouted := func(r *rig) bool { return strings.Contains(r.told(3), "A") }
	for lie, arrived := range map[clusters.Lie]func(*rig) bool{
		clusters.Equivocate: shouted, clusters.FalsePast: shouted, clusters.StaleParent: shouted,
		clusters.Shift: shouted, clusters.BadCertificate: shouted,
		clusters.Withhold: func(r *rig) bool { return len(r.sent[3]) == 0 },
		clusters.Replay:   func(r *rig) bool { return len(r.told(3)) > len(truth) },
		clusters.Garbage: func(r *rig) bool {
			return slices.ContainsFunc(r.sent[3], func(m wire.Message) bool {
				raw, ok := m.(*wire.Raw)
				if !ok {
					return false
				}
				_, err := r.liar().honest.Messages.Decode(raw.Data)
				return err != nil
			})
		},
	} {
		r := chat(clusters.Conduct{Lies: lie, Targets: node.SetOf(3)})
		if !arrived(r) || !r.confessed(lie.String(), 3) {
			t.Errorf("%v: the target hears %.30q", lie, r.told(3))
		}
		for _, other := range []node.ID{2, 4} {
			if r.told(other) != truth || len(r.sent[other]) != 40 || r.confessed(lie.String(), other) {
				t.Errorf("%v: %v, who is no target, hears %.30q", lie, other, r.told(other))
			}
		}
	}
}

func TestAccomplicesTellClientsTheSameLie(t *testing.T) {
	var told [2][]smr.Result
	for i := range told {
		r := newRig(node.ID(i + 1))
		r.liar().Behave(clusters.Conduct{Lies: clusters.LieToClients, Seed: 5})
		for seq := range uint64(20) {
			r.node.Request(1, &smr.Request{Command: smr.NewCommand(smr.CommandID{Client: 1, Seq: seq + 1}, smr.Read, "0")})
		}
		told[i] = r.results
	}
	if !slices.Equal(told[0], told[1]) || len(told[0]) != 20 || slices.Contains(told[0], "true ") || len(slices.Compact(told[0])) < 2 {
		t.Errorf("they answer %v", told)
	}
}

func TestTwinsShareAPastAndThenEachServesItsSide(t *testing.T) {
	r := newRig(1)
	r.deliver(3, &word{"a"})
	r.liar().Behave(clusters.Conduct{Twin: node.SetOf(3), Original: node.SetOf(4, 5)})
	r.deliver(3, &word{"t"})
	r.deliver(4, &word{"o"})
	if r.told(3) != "a at" || r.told(4) != "a ao" || string(r.disk) != "ao" || !r.confessed(twinLie, 3) {
		t.Errorf("n3 hears %q, n4 hears %q, and the disk holds %q", r.told(3), r.told(4), r.disk)
	}
	// The sides change, and the copies stay who they are.
	r.liar().Behave(clusters.Conduct{Twin: node.SetOf(4), Original: node.SetOf(3, 5)})
	r.deliver(4, &word{"t"})
	r.liar().Behave(clusters.Conduct{})
	r.deliver(4, &word{"o"})
	if r.told(3) != "a at aoo" || r.told(4) != "a ao att aoo" {
		t.Errorf("n3 hears %q and n4 hears %q", r.told(3), r.told(4))
	}
}

func TestTwinsDealWithTheirAccomplicesTwins(t *testing.T) {
	first, second := newRig(1), newRig(2)
	for _, r := range []*rig{first, second} {
		r.liar().Behave(clusters.Conduct{Twin: node.SetOf(3), Original: node.SetOf(4, 5)})
	}
	first.deliver(3, &word{"t"})
	first.deliver(4, &word{"o"})
	for _, m := range first.sent[2] {
		second.deliver(1, m)
	}
	if second.told(3) != "t" || second.told(4) != "o" {
		t.Errorf("from n2, n3 hears %q and n4 hears %q", second.told(3), second.told(4))
	}
}

func TestACopyThatPanicsFallsSilentAlone(t *testing.T) {
	r := newRig(1)
	r.liar().Behave(clusters.Conduct{Twin: node.SetOf(3), Original: node.SetOf(4, 5)})
	r.deliver(3, &word{"panic"})
	r.deliver(3, &word{"t"})
	r.deliver(4, &word{"o"})
	if r.told(3) != "" || r.told(4) != "o" {
		t.Errorf("n3 hears %q and n4 hears %q", r.told(3), r.told(4))
	}
}

// bungler is a Forger with a mistake in it.
type bungler struct{ shouter }

func (bungler) Twist(clusters.Lie, node.ID, wire.Message) wire.Message { panic("bungled") }

func TestAForgersPanicIsNotTakenForTheHonestCodes(t *testing.T) {
	r := newRig(1)
	r.liar().forger = bungler{}
	r.liar().Behave(clusters.Conduct{Lies: clusters.Equivocate, Targets: node.SetOf(3)})
	defer func() {
		if p := recover(); p != "bungled" {
			t.Errorf("the host sees the panic %v", p)
		}
	}()
	r.deliver(5, &word{"a"})
}

func TestASpoiledCertificateNeverPasses(t *testing.T) {
	members, statement := node.First(5), &word{"x"}
	agent, honest := newRig(1).liar().Agent, bft.NewNotary(3, members, keys.Simulated(3))
	sound := bft.Certificate{agent.Notary.Sign(1, statement)}
	if sound[0].Signer != 1 || !honest.Verify(1, statement, sound[0]) {
		t.Fatal("an Agent cannot sign as its own node")
	}
	for id := range members.Without(1).All() {
		sound = append(sound, bft.NewNotary(id, members, keys.Simulated(id)).Sign(1, statement))
	}
	var short, forged, repeated int
	for i := range 200 {
		c := agent.Spoil(sound[:1+i%len(sound)])
		switch quorum := bft.Quorum(members); {
		case honest.Signers(1, statement, c).Len() >= quorum:
			t.Fatalf("%v passes", c.Claimed())
		case len(c) < quorum:
			short++
		case c.Claimed().Len() == quorum:
			forged++
		default:
			repeated++
		}
	}
	if short == 0 || forged == 0 || repeated == 0 || honest.Signers(1, statement, sound) != members {
		t.Errorf("%d were short, %d forged and %d had a signer twice, or the original has changed", short, forged, repeated)
	}
}
