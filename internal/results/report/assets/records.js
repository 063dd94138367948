// showRecords lists the lines around the clock's time, a page at a time.
function showRecords(records, clock) {
  const section = document.getElementById("records"), list = section.querySelector(".lines");
  const search = section.querySelector("input[type=search]"), page = 150;
  const boxes = records.sources.map(source => {
    const box = html("input", { type: "checkbox", checked: "" });
    box.onchange = () => draw();
    section.querySelector(".sources").append(html("label", {}, box, ` ${source.name} `, html("span", { class: "faint" }, number(source.total))));
    return box;
  });
  list.style.setProperty("--node", clamp((records.lines ?? []).reduce((most, line) => Math.max(most, line.n.length), 0), 3, 14) + 1 + "ch");
  const cut = records.sources.filter(source => source.shown < source.total);
  if (cut.length > 0) {
    const where = data.timeline.violations ? "the violation" : "the end of the run";
    section.querySelector(".note").textContent = `This page holds the ${number(cut[0].shown)} lines nearest ${where} from ${cut.length > 1 ? "each of " : ""}` +
      `${cut.map(source => source.file).join(", ")}. The run directory has them all.`;
  }

  function row(line) {
    const source = records.sources[line.s].name;
    return html("div", { class: `line ${source}${line.b ? " blamed" : ""}` },
      html("span", { class: "faint" }, (line.t / 1e6).toFixed(6)), html("span", { class: "faint" }, source),
      html("span", {}, line.n), html("span", {}, line.x));
  }
  function draw(anchor) {
    const wanted = search.value.toLowerCase();
    const lines = (records.lines ?? []).filter(line => boxes[line.s].checked && `${line.n} ${line.x}`.toLowerCase().includes(wanted));
    if (lines.length === 0) return list.replaceChildren(html("p", { class: "faint" }, "No lines."));
    const later = lines.findIndex(line => line.t >= (clock.time ?? data.timeline.start)), here = later < 0 ? lines.length - 1 : later;
    anchor ??= here;
    const from = Math.max(anchor - page, 0), to = Math.min(anchor + page, lines.length), rows = lines.slice(from, to).map(row);
    if (clock.time !== null) rows[here - from]?.classList.add("here");
    const more = (text, target) => Object.assign(html("button", {}, text), { onclick: () => draw(target) });
    list.replaceChildren(...(from > 0 ? [more("Earlier", from)] : []), ...rows, ...(to < lines.length ? [more("Later", to - 1)] : []));
    list.scrollTop = rows[anchor - from].offsetTop - list.clientHeight / 2;
  }
  search.oninput = () => draw();
  clock.watch(() => draw());
  draw();
}
