// showMessages draws the lanes and arrows over the first column of the table of steps.
// It measures the rows, since their text wraps.
function showMessages(arrows) {
  const section = document.getElementById("messages"), picture = section.querySelector("svg.arrows");
  const rows = [...section.querySelectorAll(".step, .struck")], names = [...section.querySelectorAll(".lanes span")];

  function arrow(x1, y1, x2, y2, kind) {
    const length = Math.hypot(x2 - x1, y2 - y1), angle = Math.atan2(y2 - y1, x2 - x1) * 180 / Math.PI;
    const tip = kind === "lost" ? `M${length - 4} -4l8 8m0 -8l-8 8` : `M${length - 12} -3.5l7 3.5l-7 3.5z`;
    return svg("g", { class: "arrow " + kind, transform: `translate(${x1} ${y1}) rotate(${angle})` },
      svg("path", { class: "shaft", d: `M0 0H${kind === "lost" ? length : length - 8}` }), svg("path", { class: "tip", d: tip }));
  }
  function draw() {
    const origin = picture.getBoundingClientRect();
    const xs = names.map(name => name.getBoundingClientRect()).map(box => box.left + box.width / 2 - origin.left);
    const ys = rows.map(row => row.getBoundingClientRect().top - origin.top + 12);
    const lines = xs.map(x => svg("path", { class: "lifeline", d: `M${x} 0V${origin.height}` })), dots = [];
    arrows.forEach((step, i) => {
      if (!step) return lines.push(svg("path", { class: "strike", d: `M0 ${ys[i]}H${origin.width}` }));
      const x = xs[step.lane], y = ys[i], own = [];
      if (step.sender >= 0 && step.from < 0) {
        own.push(svg("path", { class: "writing", d: `M${x} ${ys[step.sender]}V${y}` }));
      } else if (step.sender >= 0 && step.from === step.lane) {
        own.push(svg("g", { class: "arrow" }, svg("path", { class: "shaft", d: `M${x} ${ys[step.sender]}C${x + 16} ${ys[step.sender]} ${x + 16} ${y} ${x} ${y}` })));
      } else if (step.sender >= 0) {
        own.push(arrow(xs[step.from], ys[step.sender], x, y, "delivered"));
      } else if (step.from >= 0 && step.from !== step.lane) {
        own.push(arrow(xs[step.from], y - (step.answers ? 8 : 0), x, y, "unshown"));
      }
      if (step.answers) own.push(arrow(x, y, xs[0] - 5, y + 10, "unshown"));
      for (const lane of step.missed ?? []) {
        if (lane !== step.lane) own.push(arrow(x, y, xs[lane] + (lane < step.lane ? 7 : -7), y + 13, "lost"));
      }
      const blamed = rows[i].classList.contains("blamed") ? " blamed" : "";
      dots.push(svg("circle", { class: (step.timer ? "dot timer" : "dot") + blamed, cx: x, cy: y, r: blamed ? 5.5 : 4 }));
      lines.push(...own);
      rows[i].onpointerenter = rows[i].onpointerleave = event => {
        for (const element of [...own, rows[step.sender]]) element?.classList.toggle("lit", event.type === "pointerenter");
      };
    });
    picture.replaceChildren(...lines, ...dots);
  }
  new ResizeObserver(draw).observe(picture);
  draw();
  const keys = [
    [".delivered", "message", arrow(-10, 0, 15, 0, "delivered")],
    [".unshown", "to or from a client, or a step that is not shown", arrow(-10, 0, 15, 0, "unshown")],
    [".lost", "lost, or later than the last step", arrow(-10, 0, 6, 0, "lost")],
    [".writing", "waits for its disk", svg("path", { class: "writing", d: "M0 -8V8" })],
    [".timer", "timer", svg("circle", { class: "dot timer", r: 4 })],
    [".blamed", "evidence", svg("circle", { class: "dot blamed", r: 5.5 })],
  ];
  section.querySelector(".legend").append(...keys.filter(([used]) => picture.querySelector(used)).map(([, ...key]) => legendKey(...key)));
}
