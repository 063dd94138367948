<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="raft, seed 3 (sim, 2 groups of 1 node, transfer)" tests="6" failures="0" errors="0" time="0.540">
    <testcase name="ado" classname="raft.sim">
      <system-out>account0: steps: 1 to elect, 4 to propose, 0 to change members, 4 to commit; account1: steps: 1 to elect, 2 to propose, 0 to change members, 2 to commit</system-out>
    </testcase>
    <testcase name="conservation" classname="raft.sim">
      <system-out>the last of 2 reads found 21 of the 21 deposited</system-out>
    </testcase>
    <testcase name="crash" classname="raft.sim">
      <system-out>no node died</system-out>
    </testcase>
    <testcase name="linearizable" classname="raft.sim">
      <system-out>8 operations on 2 keys</system-out>
    </testcase>
    <testcase name="progress" classname="raft.sim">
      <system-out>2 nodes served again within 340ms of healing</system-out>
    </testcase>
    <testcase name="qtree" classname="raft.sim">
      <system-out>account0: rounds: 4 proposed, 4 committed; account1: rounds: 2 proposed, 2 committed</system-out>
    </testcase>
  </testsuite>
</testsuites>
