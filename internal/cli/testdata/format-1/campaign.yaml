# Every key of a campaign file, and of a system's definition.
budget: 10m
seed: 5
jobs: 1
fail-fast: true
keep: 3
seeds: 2
time-limit: 2s
tests:
  - name: sizes
    system: raft
    nemesis: none
    expect: valid
    matrix:
      nodes: [3, 5]
      set:
        reconfig: [single, joint]
  - {system: multi-paxos, workload: transfer, schedule: [{object: account1, faults: {nemesis: kill}}]}
  - {system: paxos, expect: invalid, matrix: {bug: all}}
  - {system: paxos, bug: ignore-votes, expect: [qtree, ado]}
  - system:
      name: packed
      nodes: 3
      timeout: 500ms
      options: {mode: safe}
      binary: [./kvd, ./kvctl]
      copy: {/etc/kv: conf}
      command:
        server: [kvd, "--id={{.Name}}", "--dir={{.Data}}", '--peers={{list .Peers "{name}={ip}:7000"}}', "{{if .Joining}}--join{{end}}"]
        monitor: [kvctl, watch, "{{.First.IP}}", "{{.Timeout.Milliseconds}}"]
      env: {MODE: "{{.Set.mode}}", SEED: "{{.Seed}}"}
      files: {members: '{{.Index}} {{.IP}} {{list .Members "{index}"}}'}
      data: /var/kv
      ports: {client: 7001}
      ready: {command: [kvctl, ping], within: 20s}
      leader: [kvctl, leader]
      add-member: [kvctl, add, "{{.Member.Name}}"]
      remove-member: [kvctl, remove, "{{.Member.Name}}"]
      trace: qtree-smr
      client: [python3, client.py]
  - system: {name: pulled, image: "kv:1", ports: [7001], ready: {port: 7001, http: /health}, trace: none, client: ./client}
  - system: {name: built, build: ., ports: 7001, ready: {log: serving}, trace: qtree, client: ./client}
