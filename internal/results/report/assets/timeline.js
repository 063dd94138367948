const outcomes = { ok: "ok", fail: "failed", info: "uncertain" };
// Outcomes differ in shape as well as colour. Each glyph starts at its centre.
const glyphs = { ok: "h0", fail: "m-2 -2l4 4m0 -4l-4 4", info: "m0 -3l3 5h-6z" };
const memberships = { learner: "learner", outside: "not a member" };
const stops = { crash: "died by itself", halt: "stopped on a failing disk" };
const crossPath = "m-5 -5l10 10m0 -10l-10 10";

// roundStep returns the least of 1, 2 and 5 times a power of ten that reaches size.
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find(factor => factor * power >= size * 0.999999);
}

// A plot is one drawing of the timeline, built from the top down. All its parts
// share x, so zooming one zooms all.
function newPlot(width, view, left) {
  const right = width - 8;
  const scale = (right - left) / (view.to - view.from);
  const plot = {
    left, right, view, y: 0, layer: svg("g"),
    x: time => left + (clamp(time, view.from, view.to) - view.from) * scale,
    time: x => view.from + (clamp(x, left, right) - left) / scale,
    shows: (from, to = from) => to >= view.from && from <= view.to,
    add: (...elements) => plot.layer.append(...elements),
    name: (text, y, kind = "") => plot.add(svg("text", { class: kind, x: left - 6, y: y + 4, "text-anchor": "end" }, text)),
    rule: y => plot.add(svg("path", { class: "gridline", d: `M${left} ${y}H${right}` })),
  };
  return plot;
}

function drawSpan(plot, span, y, height, kind = span.kind) {
  if (!plot.shows(span.from, span.to)) return;
  const x = plot.x(span.from), width = Math.max(plot.x(span.to) - x, 1.5);
  const title = svg("title", {}, `${moment(span.from)} to ${moment(span.to)}\n${span.text}`);
  plot.add(svg("rect", { class: kind, x, y, width, height, rx: 1.5 }, title));
  if (span.label && height > 10 && width > span.label.length * 6.2 + 5) {
    // A node may lead as its membership ends, so those two labels keep apart.
    const place = kind in memberships ? { x: x + width / 2, "text-anchor": "middle" } : { x: x + 3 };
    plot.add(svg("text", { class: "on-" + kind, y: y + height / 2 + 4, ...place }, span.label));
  }
}

function drawLane(plot, name, height, kind) {
  plot.add(svg("rect", { class: "lane", x: plot.left, y: plot.y, width: plot.right - plot.left, height }));
  plot.name(clip(name, Math.floor(plot.left / 6.6)), plot.y + height / 2, kind);
  plot.y += height + 2;
  return plot.y - height - 2;
}

function drawFaults(plot, timeline) {
  for (const nemesis of timeline.nemeses ?? []) {
    // Faults that overlap get rows of their own, up to four.
    const ends = [];
    const placed = timeline.faults.filter(fault => fault.lane === nemesis).map(fault => {
      const free = ends.findIndex(end => end <= fault.from);
      const row = free >= 0 ? free : Math.min(ends.length, 3);
      ends[row] = fault.to;
      return [fault, row];
    });
    const y = drawLane(plot, nemesis, ends.length * 15 + 1);
    for (const [fault, row] of placed) drawSpan(plot, fault, y + 1 + row * 15, 14);
  }
  plot.y += 6;
}

function drawNodes(plot, timeline) {
  for (const node of timeline.nodes ?? []) {
    const liar = timeline.byzantine?.includes(node);
    const y = liar ? drawLane(plot, node + " Byzantine", 19, "liar") : drawLane(plot, node, 19);
    for (const role of timeline.roles ?? []) if (role.lane === node) drawSpan(plot, role, y + 1, 13);
    for (const fault of timeline.faults ?? []) if (fault.nodes?.includes(node)) drawSpan(plot, fault, y + 15, 4, "touched");
    for (const mark of timeline.marks ?? []) {
      if (mark.lane !== node || !plot.shows(mark.time)) continue;
      plot.add(svg("path", { class: "mark " + mark.kind, d: `M${plot.x(mark.time)} ${y + 9}${crossPath}` }, svg("title", {}, mark.text)));
    }
    drawActs(plot, (timeline.acts ?? []).filter(act => act.lane === node));
  }
}

// drawActs gives each kind of lie a thin row, and the rejections the last.
function drawActs(plot, acts) {
  const labels = kind => new Set(acts.filter(act => act.kind === kind).map(act => act.label).sort());
  for (const row of new Set([...labels("lie"), ...labels("rejected")])) {
    const y = drawLane(plot, row, 9, "act");
    for (const act of acts) if (act.label === row) drawSpan(plot, act, y + 1, 7);
  }
  if (acts.length) plot.y += 3;
}

function drawLatency(plot, latency) {
  const height = 100, top = plot.y + 26, floor = 10;
  let least = Infinity, most = floor;
  for (const points of Object.values(latency)) {
    for (const took of points.took ?? []) [least, most] = [Math.min(least, Math.max(took, floor)), Math.max(most, took)];
  }
  const low = Math.floor(Math.log10(least)), high = Math.max(Math.ceil(Math.log10(most)), low + 1);
  const y = took => top + height * (high - Math.log10(Math.max(took, floor))) / (high - low);
  plot.add(svg("text", { x: plot.left + 2, y: top - 6 }, "latency, at the time of invocation"));
  for (let power = low; power <= high; power++) {
    plot.rule(y(10 ** power));
    plot.name(10 ** (power - 3 * clamp(Math.floor(power / 3), 0, 2)) + [" µs", " ms", " s"][clamp(Math.floor(power / 3), 0, 2)], y(10 ** power));
  }
  for (const [outcome, points] of Object.entries(latency)) {
    // A pixel is drawn once, however many operations fall on it.
    const pixels = new Set();
    points.end?.forEach((end, i) => {
      const took = points.took[i];
      if (plot.shows(end - took)) pixels.add(`M${Math.round(plot.x(end - took))} ${Math.round(y(took))}${glyphs[outcome]}`);
    });
    plot.add(svg("path", { class: `points ${outcome}${pixels.size < 60 ? " few" : ""}`, d: [...pixels].join("") }));
  }
  plot.y = top + height;
}

function drawThroughput(plot, latency) {
  const height = 48, top = plot.y + 30, { from, to } = plot.view;
  let inView = 0;
  for (const points of Object.values(latency)) points.end?.forEach((end, i) => { if (plot.shows(end)) inView += points.count[i]; });
  // Slices hold enough operations for a rate to mean something.
  const slices = Math.ceil(clamp(inView / 20, 8, (plot.right - plot.left) / 6)), slice = (to - from) / slices;
  const rates = Object.entries(latency).filter(([, points]) => points.end).map(([outcome, points]) => {
    const rate = new Array(slices).fill(0);
    points.end.forEach((end, i) => {
      if (plot.shows(end)) rate[Math.min(Math.floor((end - from) / slice), slices - 1)] += points.count[i] * 1e6 / slice;
    });
    return [outcome, rate];
  });
  const most = roundStep(Math.max(1, ...rates.flatMap(([, rate]) => rate)));
  plot.add(svg("text", { x: plot.left + 2, y: top - 6 }, "operations completed per second"));
  for (const [value, y] of [[most, top], [0, top + height]]) {
    plot.rule(y);
    plot.name(number(value), y);
  }
  for (const [outcome, rate] of rates.reverse()) {
    const steps = rate.map((r, i) => `${plot.x(from + i * slice)} ${top + height * (1 - r / most)}H${plot.x(from + (i + 1) * slice)}`);
    plot.add(svg("path", { class: "rate " + outcome, d: "M" + steps.join("L") }));
  }
  plot.y = top + height;
}

function drawAxis(plot, top) {
  const { from, to } = plot.view;
  const step = roundStep((to - from) * 80 / (plot.right - plot.left));
  for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
    const x = plot.x(time), anchor = x > plot.right - 25 ? "end" : "middle";
    plot.layer.prepend(svg("path", { class: "gridline", d: `M${x} ${top}V${plot.y + 4}` }));
    plot.add(svg("text", { class: "tick", x, y: plot.y + 16, "text-anchor": anchor }, moment(time, clamp(6 - Math.floor(Math.log10(step) + 1e-9), 0, 6))));
  }
}

// drawMarks puts a line across all lanes, and a label in the first row with room.
function drawMarks(plot, marks, rows) {
  const taken = Array.from({ length: rows }, () => []);
  for (const mark of marks.filter(mark => plot.shows(mark.time))) {
    const x = plot.x(mark.time), text = mark.kind === "violation" ? clip(mark.text, 40) : mark.kind, width = text.length * 6.8 + 6;
    // A violation often shows just after the healing, so that label keeps to the left.
    const start = clamp(x + width > plot.right || mark.kind === "healed" ? x - width : x, 0, plot.right);
    // Each consensus group heals by itself, and one label will do.
    const repeated = mark.kind !== "violation" && taken.flat().some(([a, , kind]) => kind === mark.kind && Math.abs(a - start) < width);
    const row = repeated ? -1 : taken.findIndex(used => used.every(([a, b]) => b < start || a > start + width));
    const top = 14 * (row < 0 ? rows : row) + 2;
    plot.add(svg("path", { class: "mark " + mark.kind, d: `M${x} ${top}V${plot.y}` }, svg("title", {}, `${moment(mark.time)}\n${mark.text}`)));
    if (row < 0) continue;
    taken[row].push([start, start + width, mark.kind]);
    const place = start < x && start > 0 ? { x: x - 5, "text-anchor": "end" } : { x: start + 5 };
    plot.add(svg("text", { class: "of-" + mark.kind, y: top + 10, ...place }, text));
  }
}

function timelineLegend(timeline) {
  const box = (kind, y = -6, height = 12) => svg("rect", { class: kind, x: -10, y, width: 20, height, rx: 1.5 });
  const roles = { leader: "leader, with its epoch", deposed: "replaced, no sign of knowing", ...memberships };
  const keys = Object.entries(roles).filter(([kind]) => timeline.roles?.some(role => role.kind === kind))
    .map(([kind, meaning]) => legendKey(meaning, box(kind)));
  if (timeline.faults) keys.push(legendKey("fault", box("fault")), legendKey("node under a fault", box("touched", -2, 4)));
  if (timeline.acts) keys.push(legendKey("lies told", box("lie", -3, 7)), legendKey("rejected by an honest node", box("rejected", -3, 7)));
  for (const [kind, meaning] of Object.entries(stops)) {
    if (timeline.marks?.some(mark => mark.kind === kind)) keys.push(legendKey(meaning, svg("path", { class: "mark " + kind, d: "M0 0" + crossPath })));
  }
  for (const [outcome, meaning] of Object.entries(outcomes)) {
    if (!timeline.latency[outcome].end) continue;
    keys.push(legendKey(meaning, svg("path", { class: "points " + outcome, d: "M0 0" + glyphs[outcome], transform: "scale(1.7)" })));
  }
  if (timeline.dropped) keys.push(html("span", {}, `${number(timeline.dropped)} distant spans and marks are left out`));
  return keys;
}

function showTimeline(timeline, clock) {
  const section = document.getElementById("timeline"), chart = section.querySelector(".chart");
  const violations = timeline.violations ?? [], whole = timeline.end + (timeline.end - timeline.start) / 200;
  const longestName = Math.max(0, ...(timeline.nemeses ?? []).map(name => name.length),
    ...(timeline.nodes ?? []).map(node => (timeline.byzantine?.includes(node) ? node + " Byzantine" : node).length + 1));
  const cursor = svg("path", { class: "cursor" }), selection = svg("rect", { class: "selection" });
  // A cluster that stalls is waited for so long that all before would be a sliver.
  const [healed, stalled] = ["healed", "stalled"].map(kind => timeline.marks?.find(mark => mark.kind === kind));
  const busy = healed && stalled && violations.length > 0 ? Math.max(healed.time, violations[0].time) : whole;
  let view = { from: timeline.start, to: Math.min(busy + (busy - timeline.start) / 3 + 1000, whole) }, plot;

  function moveCursor() {
    cursor.setAttribute("d", clock.time !== null && plot.shows(clock.time) ? `M${plot.x(clock.time)} 16V${plot.y}` : "");
  }
  function draw() {
    const rows = clamp(violations.length, 1, 3), top = rows * 14 + 4;
    plot = newPlot(Math.max(chart.clientWidth, 200), view, clamp(longestName * 6.6 + 1, timeline.byzantine ? 100 : 56, chart.clientWidth < 500 ? 100 : 150));
    plot.y = top;
    drawFaults(plot, timeline);
    drawNodes(plot, timeline);
    if (Object.values(timeline.latency).some(points => points.end)) {
      drawLatency(plot, timeline.latency);
      drawThroughput(plot, timeline.latency);
    } else {
      plot.add(svg("text", { x: plot.left + 4, y: plot.y + 20 }, "No operation was recorded."));
      plot.y += 32;
    }
    drawAxis(plot, top);
    drawMarks(plot, [...violations, ...(timeline.marks ?? []).filter(mark => !mark.lane)], rows);
    chart.setAttribute("height", plot.y + 22);
    chart.replaceChildren(cursor, plot.layer, selection);
    moveCursor();
  }
  function zoom(centre, length) {
    length = clamp(length, Math.min(200, whole), whole);
    const from = clamp(centre - length / 2, 0, whole - length);
    view = { from, to: from + length };
    draw();
  }

  for (const button of section.querySelectorAll("[data-zoom]")) {
    button.hidden = button.dataset.zoom === "violation" && violations.length === 0;
    button.onclick = () => {
      const length = view.to - view.from, middle = view.from + length / 2;
      const centre = clock.time !== null && plot.shows(clock.time) ? clock.time : middle;
      const moves = {
        violation: () => zoom(violations[0].time - Math.min(whole / 16, 1e6), Math.min(whole / 4, 4e6)),
        earlier: () => zoom(middle - length / 3, length),
        later: () => zoom(middle + length / 3, length),
        in: () => zoom(centre, length / 2),
        out: () => zoom(middle, length * 2),
        all: () => zoom(whole, whole - timeline.start),
      };
      moves[button.dataset.zoom]();
    };
  }
  let pressed = null;
  const xOf = event => clamp(event.clientX - chart.getBoundingClientRect().left, plot.left, plot.right);
  chart.onpointerdown = event => {
    if (event.button !== 0) return;
    pressed = xOf(event);
    chart.setPointerCapture(event.pointerId);
  };
  chart.onpointermove = event => {
    if (pressed !== null) fill(selection, { x: Math.min(pressed, xOf(event)), width: Math.abs(xOf(event) - pressed), height: plot.y }, []);
  };
  chart.onpointercancel = () => {
    pressed = null;
    selection.setAttribute("width", 0);
  };
  chart.onpointerup = event => {
    if (pressed === null) return;
    const [a, b] = [plot.time(pressed), plot.time(xOf(event))], dragged = Math.abs(xOf(event) - pressed) > 4;
    chart.onpointercancel();
    if (dragged) zoom((a + b) / 2, Math.abs(b - a));
    else clock.set(Math.round(b));
  };
  clock.watch(moveCursor);
  addEventListener("resize", draw);
  section.querySelector(".legend").append(...timelineLegend(timeline));
  draw();
}
