package etcd

import (
	"context"
	"fmt"
	"strconv"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/connectivity"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside"
)

// Dial returns a client of one member that sends each request once. It does not wait for
// the connection.
func Dial(member outside.Node) (*clientv3.Client, error) {
	const redial = 100 * time.Millisecond
	return clientv3.New(clientv3.Config{
		Endpoints: []string{member.Ports[clientPort]}, Logger: zap.NewNop(),
		// It counts attempts, and 0 would mean a hundred.
		MaxUnaryRetries: 1,
		DialOptions: []grpc.DialOption{
			grpc.WithDisableRetry(), grpc.WithNoProxy(),
			grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.Config{BaseDelay: redial, Multiplier: 1, MaxDelay: redial}, MinConnectTimeout: time.Minute}),
		},
	})
}

type client struct {
	*clientv3.Client
	reads []clientv3.OpOption
}

func connect(_ context.Context, t outside.Target) (outside.Client, error) {
	etcd, err := Dial(t.Node)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", outside.ErrBroken, err)
	}
	c := &client{Client: etcd}
	if t.Options[readsOption] == serializable {
		c.reads = append(c.reads, clientv3.WithSerializable())
	}
	return c, nil
}

// Do implements outside.Client. Once a request may have left, no error of etcd's is taken
// to mean that it had no effect.
func (c *client) Do(ctx context.Context, op outside.Op) (outside.Reply, error) {
	if err := awaitConnection(ctx, c.ActiveConnection()); err != nil {
		return outside.Reply{}, err
	}
	key, value := strconv.FormatInt(op.Key, 10), strconv.FormatInt(op.Value, 10)
	switch op.F {
	case history.Read:
		got, err := c.Get(ctx, key, c.reads...)
		if err != nil || len(got.Kvs) == 0 {
			return outside.Reply{}, err
		}
		return outside.Reply{Found: true, Value: string(got.Kvs[0].Value)}, nil
	case history.Write:
		_, err := c.Put(ctx, key, value)
		return outside.Reply{}, err
	}
	holds := clientv3.Compare(clientv3.Value(key), "=", strconv.FormatInt(op.Expect, 10))
	if op.Expect == 0 {
		holds = clientv3.Compare(clientv3.Version(key), "=", 0)
	}
	done, err := c.Txn(ctx).If(holds).Then(clientv3.OpPut(key, value)).Commit()
	if err == nil && !done.Succeeded {
		err = outside.ErrMismatch
	}
	return outside.Reply{}, err
}

// awaitConnection keeps an operation back from a member that is down, which makes its
// failure certain. A connection is ready only once the server has spoken, so Docker's
// proxy does not pass for one.
func awaitConnection(ctx context.Context, conn *grpc.ClientConn) error {
	for state := conn.GetState(); state != connectivity.Ready; state = conn.GetState() {
		if conn.Connect(); state == connectivity.TransientFailure || !conn.WaitForStateChange(ctx, state) {
			return fmt.Errorf("%w: the member takes no connection", outside.ErrNoEffect)
		}
	}
	return nil
}
