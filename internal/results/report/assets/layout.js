// foldTree turns a tree's nodes into items, parents first. An item is one node,
// or a fold: a straight stretch of nodes that are not open, some of which the
// page may lack. Every item has the node whose fate it shares.
function foldTree(nodes, open) {
  const children = nodes.map(() => 0), items = [], itemOf = [];
  for (const node of nodes.slice(1)) children[node.parent]++;
  const add = item => {
    items.push(Object.assign(item, { children: [] }));
    item.parent?.children.push(item);
    return item;
  };
  const plain = i => i > 0 && children[i] === 1 && !nodes[i].pinned && !open.has(i);
  const onlyChild = [];
  nodes.forEach((node, i) => { if (i > 0) onlyChild[node.parent] = i; });
  nodes.forEach((node, i) => {
    let parent = itemOf[node.parent];
    // A fold of one node would hide it and save nothing.
    const folds = plain(i) && (parent.members || node.skipped || plain(onlyChild[i]) || nodes[onlyChild[i]].skipped);
    if (folds || node.skipped) {
      if (!parent.members) parent = add({ parent, node, members: [], skips: [] });
      if (node.skipped) parent.skips.push(node);
    }
    if (folds) parent.members.push(i);
    itemOf[i] = folds ? parent : add({ parent, node });
  });
  return items;
}

// placeTree gives every item a column and a row. The trunk takes the top row, and
// each branch the first row below all that it would cross.
function placeTree(items) {
  for (const item of items) item.column = item.parent ? item.parent.column + 1 : 0;
  for (const item of [...items].reverse()) {
    item.children.sort((a, b) => (b.node.trunk !== undefined) - (a.node.trunk !== undefined) || b.reach - a.reach);
    item.reach = item.children[0]?.reach ?? item.column;
  }
  const skyline = [], branches = [items[0]];
  while (branches.length > 0) {
    const head = branches.pop();
    let row = 0;
    for (let column = head.column; column <= head.reach; column++) row = Math.max(row, skyline[column] ?? 0);
    if (head.parent) row = Math.max(row, head.parent.row + 1);
    for (let item = head; item; item = item.children[0]) {
      item.row = row;
      skyline[item.column] = row + 1;
      branches.push(...item.children.slice(1).reverse());
    }
  }
  return { columns: skyline.length, rows: Math.max(...skyline) };
}

const statusAt = (node, time) => node.stages.findLast(stage => stage.time <= time)?.status;
const branchAt = (node, time) => (node.trunk <= time ? "trunk" : node.dead <= time ? "dead" : "live");

// sizeAt counts a fold's nodes. Those that the page lacks count from when the
// next one that it has was added.
const sizeAt = (fold, nodes, time) =>
  fold.members.filter(i => statusAt(nodes[i], time)).length +
  fold.skips.reduce((sum, node) => sum + (statusAt(node, time) ? node.skipped : 0), 0);

// toDOT writes the items as they stand at a time, for Graphviz.
function toDOT(items, nodes, legend, time) {
  const quote = (...lines) => `"${lines.filter(Boolean).map(line => line.replace(/[\\"]/g, "\\$&").replaceAll("&", "&amp;")).join("\\n")}"`;
  const outlines = { square: "box", circle: "ellipse" }, strokes = { trunk: "bold", live: "solid", dead: "dashed" };
  const lines = ["digraph tree {", "  rankdir=LR;"];
  items.forEach((item, id) => {
    item.id = id;
    const status = statusAt(item.node, time);
    if (!status) return;
    const shape = legend.find(entry => entry.name === status).shape;
    lines.push(item.members
      ? `  n${id} [label=${quote(sizeAt(item, nodes, time) + " more")}, shape=plaintext];`
      : `  n${id} [label=${quote(item.node.label, item.node.value, status)}, shape=${outlines[shape] ?? shape}${item.node.blamed ? ", color=red, penwidth=2" : ""}];`);
    if (item.parent && statusAt(item.parent.node, time)) lines.push(`  n${item.parent.id} -> n${id} [style=${strokes[branchAt(item.node, time)]}];`);
  });
  return lines.join("\n") + "\n}\n";
}
