<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="raft, seed 3 (sim, 3 nodes, register)" tests="5" failures="0" errors="0" time="1.139">
    <testcase name="ado" classname="raft.sim">
      <system-out>steps: 2 to elect, 7 to propose, 0 to change members, 5 to commit</system-out>
    </testcase>
    <testcase name="crash" classname="raft.sim">
      <system-out>no node died</system-out>
    </testcase>
    <testcase name="linearizable" classname="raft.sim">
      <system-out>6 operations on 1 key</system-out>
    </testcase>
    <testcase name="progress" classname="raft.sim">
      <system-out>3 nodes served again within 139ms of healing</system-out>
    </testcase>
    <testcase name="qtree" classname="raft.sim">
      <system-out>rounds: 7 proposed, 5 committed</system-out>
    </testcase>
  </testsuite>
</testsuites>
