<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="paxos with bug ignore-votes, seed 1 (sim, 3 nodes, consensus)" tests="2" failures="2" errors="0" time="0.504">
    <testcase name="qtree" classname="paxos.sim">
      <failure message="qtree: fork" type="invalid">n1 committed round 101 of tree &#34;k0&#34;, yet n2 proposed the higher round 102 of tree &#34;k0&#34; on top of the root of tree &#34;k0&#34;, which leaves it out. Whatever follows a committed round must build on it, or a decision can be undone. Both branches were committed: n2 committed round 102 of tree &#34;k0&#34; on the second.&#xA;rounds: 4 proposed, 3 committed, in 2 trees&#xA;Also broken, apply-wrong-value: n2 applied tree &#34;k0&#34; with the value &#34;c1.1 propose 0 1&#34;, but n1 proposed round 101 of tree &#34;k0&#34; with the value &#34;c2.1 propose 0 2&#34;.&#xA;n1 add 101 in tree k0 = &#34;c2.1 propose 0 2&#34; on the root&#xA;n1 commit 101 in tree k0 by n1, n3&#xA;n2 add 102 in tree k0 = &#34;c1.1 propose 0 1&#34; on the root&#xA;n2 commit 102 in tree k0 by n2, n3&#xA;Replay: adochaos replay results/runs/20261221-123323-campaign/runs/planted-bug-ignore-votes-nodes-3-nemesis-none-keys-1-checks-qtree-linearizable-1</failure>
    </testcase>
    <testcase name="linearizable" classname="paxos.sim">
      <failure message="linearizable: disagreement" type="invalid">On key 0, process 0 proposed 1 and learned 1 (index 0–3), but process 1 proposed 2 and learned 2 (index 1–2). Only one value can be decided.&#xA;4 operations on 2 keys&#xA;#0, process 0: propose [0 1], ok at n2&#xA;#1, process 1: propose [0 2], ok at n1&#xA;Replay: adochaos replay results/runs/20261221-123323-campaign/runs/planted-bug-ignore-votes-nodes-3-nemesis-none-keys-1-checks-qtree-linearizable-1</failure>
    </testcase>
  </testsuite>
</testsuites>
