const outlines = {
  circle: "M-7 0a7 7 0 1 0 14 0a7 7 0 1 0 -14 0",
  square: "M-6.5 -6.5h13v13h-13z",
  diamond: "M0 -9l9 9l-9 9l-9 -9z",
  triangle: "M0 -9l9 15h-18z",
  hexagon: "M-9 0l4.5 -8h9l4.5 8l-4.5 8h-9z",
  wedge: "M0 9l9 -15h-18z",
};
const branches = { trunk: "trunk", live: "live: may still join the trunk", dead: "dead: conflicts with a commit" };
const drawShape = shape => svg("path", { class: shape === "square" ? "shape filled" : "shape", d: outlines[shape] });

function forestLegend(forest) {
  const used = new Set(forest.trees.flatMap(tree => tree.nodes).flatMap(node => node.stages).map(stage => stage.status));
  const keys = forest.legend.filter(status => used.has(status.name)).map(status => legendKey(`${status.name}: ${status.meaning}`, drawShape(status.shape)));
  for (const [branch, meaning] of Object.entries(branches)) keys.push(legendKey(meaning, svg("path", { class: "edge " + branch, d: "M-11 0H11" })));
  if (forest.trees.some(tree => tree.nodes.some(node => node.blamed))) {
    keys.push(legendKey("part of the violation", svg("circle", { class: "halo blamed", r: 8 })));
  }
  return keys;
}

// drawItem returns nothing for an item that did not exist yet at the time.
function drawItem(item, tree, forest, time, pitch) {
  const { node } = item, status = statusAt(node, time);
  if (!status) return null;
  const group = svg("g", { class: "item " + branchAt(node, time), tabindex: 0, role: "button", transform: `translate(${item.x} ${item.y})` });
  if (item.members) {
    const size = number(sizeAt(item, tree.nodes, time)), width = size.length * 6.5 + 20;
    group.classList.add("folded");
    return fill(group, { "aria-label": size + " folded nodes" }, [
      svg("rect", { class: "shape fold", x: -width / 2, y: -9, width, height: 18, rx: 9 }), svg("text", { y: 4 }, "+" + size),
    ]);
  }
  group.classList.toggle("blamed", Boolean(node.blamed));
  return fill(group, { "aria-label": `${node.label} ${status}`, "data-status": status }, [
    svg("circle", { class: "halo", r: 14 }),
    drawShape(forest.legend.find(entry => entry.name === status).shape),
    svg("text", { class: "label", y: -18 }, clip(node.label, 20)),
    svg("text", { class: "value", y: 26 }, clip(node.value ?? "", Math.floor(pitch / 6.3))),
  ]);
}

// drawEdge bends midway between two columns, where no item or label stands.
function drawEdge(item, pitch, time) {
  const { parent } = item, bend = item.x - pitch / 2;
  const turn = item.y === parent.y ? "" : `H${bend - 8}q8 0 8 8V${item.y - 8}q0 8 8 8`;
  return svg("path", { class: "edge " + branchAt(item.node, time), d: `M${parent.x} ${parent.y}${turn}H${item.x}` });
}

function nodeDetails(node) {
  const row = (name, ...content) => html("div", {}, html("dt", {}, name), html("dd", {}, ...content));
  const stages = node.stages.flatMap((stage, i) =>
    [i > 0 ? ", then " : "", stage.status + " at ", html("a", { href: "#records", "data-time": stage.time }, moment(stage.time))]);
  return html("dl", {},
    row("node", html("b", {}, node.label), node.blamed ? ", part of the violation" : ""), row("status", ...stages),
    ...(node.facts ?? []).map(([name, text]) => row(name, text)));
}

function showForest(forest, clock) {
  const section = document.getElementById("forest").content.firstElementChild.cloneNode(true);
  (document.querySelector("#first-forest:empty") ?? document.getElementById("forests")).append(section);
  const [canvas, picture, menu, slider, output, details] =
    [".canvas", ".canvas svg", "select", "input", "output", ".details"].map(selector => section.querySelector(selector));
  let tree, open, items, times, pitch, chosen;
  const time = () => times[slider.valueAsNumber];

  function draw() {
    const edges = [], shapes = [];
    for (const item of items) {
      item.element = drawItem(item, tree, forest, time(), pitch);
      if (!item.element) continue;
      item.element.classList.toggle("chosen", !item.members && item.node === chosen);
      item.element.onclick = () => choose(item);
      item.element.onkeydown = event => { if (event.key === "Enter") choose(item); };
      shapes.push(item.element);
      if (item.parent) edges.unshift(drawEdge(item, pitch, time()));
    }
    // The trunk covers the branches where they leave it.
    edges.sort((a, b) => a.classList.contains("trunk") - b.classList.contains("trunk"));
    picture.replaceChildren(...edges, ...shapes);
    output.value = slider.value === slider.max ? "at the end" : moment(time());
  }
  // The slider stops wherever something that is drawn changes.
  function layOut() {
    const before = times && slider.value !== slider.max ? time() : Infinity;
    items = foldTree(tree.nodes, open);
    const { columns, rows } = placeTree(items);
    // A small tree spreads out, so that its values can be read.
    pitch = clamp(Math.max(Math.floor(canvas.clientWidth / columns), ...items.map(item => item.node.label.length * 6.2 + 12)), 60, 136);
    for (const item of items) [item.x, item.y] = [(item.column + 0.5) * pitch, 36 + item.row * 72];
    fill(picture, { width: columns * pitch, height: rows * 72 }, []);
    const changes = items.flatMap(item => [item.node, tree.nodes[item.members?.at(-1)] ?? item.node])
      .flatMap(node => [...node.stages.map(stage => stage.time), node.trunk ?? 0, node.dead ?? 0]);
    times = [...new Set(changes)].sort((a, b) => a - b);
    slider.max = times.length - 1;
    slider.value = times.findLastIndex(t => t <= before);
    draw();
  }
  function choose(item) {
    if (!item.members) {
      chosen = item.node;
      details.replaceChildren(nodeDetails(chosen));
      draw();
      item.element.focus({ preventScroll: true });
    } else if (item.members.length > 0) {
      for (const i of [...item.members.slice(0, 5), ...item.members.slice(-5)]) open.add(i);
      layOut();
    } else {
      details.replaceChildren("These nodes lie too far away to be in this page. trace.jsonl has them.");
    }
  }
  function reveal(item) {
    if (item) canvas.scrollTo(item.x - canvas.clientWidth / 2, item.y - canvas.clientHeight / 2);
  }
  function select() {
    [tree, open, times] = [forest.trees[menu.selectedIndex], new Set(), null];
    // A tree that fits needs no folds.
    if (tree.nodes.length <= 12) open = new Set(tree.nodes.keys());
    chosen = tree.nodes.findLast(node => node.blamed);
    details.replaceChildren(chosen ? nodeDetails(chosen) : html("span", { class: "faint" }, "Click a node for its details, or a +number to unfold it."));
    const notes = [`${number(tree.size)} node${tree.size === 1 ? "" : "s"}`];
    if (tree.nodes.length <= tree.size) notes.push(`${number(tree.nodes.length - 1)} of them in this page`);
    if (forest.trees.length < forest.total) notes.push(`showing the ${forest.trees.length} most eventful of ${number(forest.total)} trees`);
    section.querySelector(".note").textContent = notes.join("; ");
    layOut();
    const blamed = items.filter(item => !item.members && item.node.blamed);
    if (blamed.length === 0) return canvas.scrollTo(0, 0);
    const [first, last] = [blamed[0], blamed.at(-1)];
    reveal(Math.abs(last.x - first.x) < canvas.clientWidth - pitch ? { x: (first.x + last.x) / 2, y: last.y } : last);
  }

  section.querySelector("h2").textContent = forest.title;
  section.querySelector(".legend").append(...forestLegend(forest));
  menu.append(...forest.trees.map(tree => html("option", {}, tree.name)));
  menu.hidden = forest.total === 1;
  menu.onchange = select;
  section.querySelector(".refold").onclick = select;
  slider.oninput = () => {
    draw();
    reveal(items.findLast(item => !item.members && item.node.stages.some(stage => stage.time === time())));
    clock.set(time());
  };
  section.querySelector(".dot").onclick = () => {
    const text = toDOT(items, tree.nodes, forest.legend, time());
    html("a", { href: "data:text/vnd.graphviz;charset=utf-8," + encodeURIComponent(text), download: "tree.dot" }).click();
  };
  select();
}
