# Every key of a test file.
system: raft
backend: sim
seed: 9
nodes: 3
workload: register
nemesis: [partition, kill, pause, packet, clock]
time-limit: 3
concurrency: 2
rate: 20
bug: none
checks: [linearizable, qtree, progress, crash]
strategy: guided
ending: all
set: {keys: 2, reconfig: joint}
schedule:
  - wait: 500ms
    on: {op: commit, fresh: true, config: false, skip: 1, delay: 1ms, within: 200ms}
    faults:
      - {nemesis: partition, shape: split, aim: leader, group: one, until: 1}
      - {nemesis: kill, aim: deposed, group: minority, for: 10ms}
  - wait: 500ms
    faults:
      - {nemesis: packet, shape: loss, nodes: [n1, n3], rate: 0.25, for: 100ms, seed: 4}
      - {nemesis: clock, shape: jump, aim: follower, group: half, by: 50ms, back: true}
      - {nemesis: pause, aim: subject, group: pair, for: 10ms}
      - {nemesis: pause, aim: same, group: majority, for: 10ms}
      - {nemesis: pause, group: others, for: 10ms}
      - {nemesis: pause, group: all, for: 10ms}
