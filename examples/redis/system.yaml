# Redis with Sentinel. A primary acknowledges a write before any replica has it, so a
# failover can lose it, and this test finds one:
#
#   adochaos run -f examples/redis/system.yaml
#
# It needs Docker, python3, and Debian's redis-server and redis-sentinel.
system:
  name: redis
  nodes: 3
  timeout: 500ms
  binary: [redis-server, redis-sentinel, redis-cli]
  command:
    server: [redis-server, /data/redis.conf]
    sentinel: [redis-sentinel, /data/sentinel.conf]
  # Both programs rewrite their files as roles change. These are how they begin.
  files:
    redis.conf: |
      protected-mode no
      appendonly yes
      appendfsync always
      repl-diskless-sync-delay 0
      {{if ne .Name .First.Name}}replicaof {{.First.IP}} 6379{{end}}
    sentinel.conf: |
      sentinel monitor main {{.First.IP}} 6379 2
      sentinel down-after-milliseconds main {{.Timeout.Milliseconds}}
      sentinel failover-timeout main 2000
      {{range slice .Members 1}}sentinel known-replica main {{.IP}} 6379
      {{end}}
  ports: {redis: 6379, sentinel: 26379}
  # A node is ready once its sentinel knows enough others to agree on a failover.
  ready:
    command: [redis-cli, -e, -p, 26379, sentinel, ckquorum, main]
  leader: [redis-cli, -p, 26379, sentinel, get-master-addr-by-name, main]
  client: [python3, client.py]

time-limit: 16s
nemesis: partition
# Cut the primary off for long enough that another takes its place, and let it back in.
# Without these lines, the faults are drawn from the seed.
schedule:
  - wait: 2s
    faults: [{nemesis: partition, aim: leader, for: 14s}]
