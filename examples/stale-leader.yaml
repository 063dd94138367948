# A test with a schedule of its own: adochaos run -f examples/stale-leader.yaml
#
# Four times over, the leader is cut off just after a commit. With the planted bug it
# goes on answering reads while the others take writes.
system: raft
bug: local-read
time-limit: 14s
set:
  keys: 1
  reads: 80
schedule:
  - &isolate
    wait: 500ms
    on: {op: commit}
    faults:
      - {nemesis: partition, aim: leader, for: 2s}
  - {<<: *isolate, wait: 3s}
  - {<<: *isolate, wait: 3s}
  - {<<: *isolate, wait: 3s}
