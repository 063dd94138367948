package etcd

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/adochaos/adochaos/internal/outside"
)

// by runs an action with a client of the member that is to be asked.
func by(ctx context.Context, r outside.Request, act func(*clientv3.Client) error) error {
	c, err := Dial(r.Node)
	if err != nil {
		return err
	}
	defer c.Close()
	if err := awaitConnection(ctx, c.ActiveConnection()); err != nil {
		return err
	}
	return act(c)
}

func leader(ctx context.Context, r outside.Request) (url string, err error) {
	err = by(ctx, r, func(c *clientv3.Client) error {
		status, err := etcdserverpb.NewMaintenanceClient(c.ActiveConnection()).Status(ctx, &etcdserverpb.StatusRequest{})
		if err != nil {
			return err
		}
		list, err := c.MemberList(ctx, clientv3.WithSerializable())
		if err != nil {
			return err
		}
		for _, m := range list.Members {
			if m.ID == status.Leader && len(m.PeerURLs) > 0 {
				url = m.PeerURLs[0]
				return nil
			}
		}
		return errors.New("it knows no leader")
	})
	return url, err
}

// idOf returns a node's member ID, or 0 if it is no member.
func idOf(ctx context.Context, c *clientv3.Client, n outside.Node) (uint64, error) {
	// Before 3.5 a member lists what it has applied, however old. A read brings it up to date.
	if _, err := c.Get(ctx, "members"); err != nil {
		return 0, err
	}
	list, err := c.MemberList(ctx)
	if err != nil {
		return 0, err
	}
	for _, m := range list.Members {
		if slices.Contains(m.PeerURLs, fmt.Sprintf(peerURL, n.IP)) {
			return m.ID, nil
		}
	}
	return 0, nil
}

func addMember(ctx context.Context, r outside.Request) (string, error) {
	return "", by(ctx, r, func(c *clientv3.Client) error {
		id, err := idOf(ctx, c, r.Member)
		if err == nil && id == 0 {
			_, err = c.MemberAdd(ctx, []string{fmt.Sprintf(peerURL, r.Member.IP)})
		}
		return err
	})
}

func removeMember(ctx context.Context, r outside.Request) (string, error) {
	return "", by(ctx, r, func(c *clientv3.Client) error {
		id, err := idOf(ctx, c, r.Member)
		if err == nil && id != 0 {
			_, err = c.MemberRemove(ctx, id)
		}
		return err
	})
}
