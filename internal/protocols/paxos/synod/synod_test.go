package synod

import (
	"testing"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func TestNextIsTheOwnersLowestBallotAbove(t *testing.T) {
	for b := range Ballot(350) {
		for owner := range node.First(int(node.MaxID)).All() {
			want := b + 1
			for want.Owner() != owner {
				want++
			}
			if got := b.Next(owner); got != want {
				t.Fatalf("after %d, %v takes %d, want %d", b, owner, got, want)
			}
		}
	}
}

func TestAnAcceptorNeverGoesBack(t *testing.T) {
	r := Sound()
	var a Acceptor
	if !a.Join(&r, 102) || !a.Vote(&r, 102) || !a.Join(&r, 102) {
		t.Error("the promised ballot was refused")
	}
	if !a.Vote(&r, 203) {
		t.Error("a higher ballot was refused a vote for want of a promise")
	}
	if a.Join(&r, 201) || a.Vote(&r, 102) || a.Promised != 203 {
		t.Errorf("after a vote in 203 a lower ballot was admitted; the promise is %d", a.Promised)
	}
}

func TestTheHighestVoteIsChosen(t *testing.T) {
	r := Sound()
	var choice Vote[string]
	for _, v := range []Vote[string]{{1, "a"}, {103, "c"}, {}, {2, "b"}} {
		choice.Consider(&r, v)
	}
	if choice != (Vote[string]{103, "c"}) {
		t.Errorf("chose %v", choice)
	}
}

func TestAPollCountsEachAcceptorOnceAndOnlyItsOwnBallot(t *testing.T) {
	r, p := Sound(), Poll{Ballot: 101}
	if !p.Count(&r, 2, 101) || p.Count(&r, 2, 101) || p.Count(&r, 3, 1) || p.Backers != node.SetOf(2) {
		t.Errorf("the backers are %v, want n2", p.Backers)
	}
}

func TestMeetAgreesWithEnumeration(t *testing.T) {
	all := node.First(5)
	for sizes := range uint8(25) {
		q := Quorums{Acceptors: all, Q1: 1 + sizes/5, Q2: 1 + sizes%5}
		disjoint := false
		for s := range all + 1 {
			disjoint = disjoint || q.Elects(s) && q.Decides(all&^s)
		}
		if err := q.Meet(); disjoint != (err != nil) {
			t.Errorf("%+v: disjoint quorums exist: %v, but Meet says %v", q, disjoint, err)
		}
		if majorities := q.Q1 == 3 && q.Q2 == 3; majorities != (q.Describe().Scheme == history.Single) {
			t.Errorf("%+v is described as %+v", q, q.Describe())
		}
	}
}
