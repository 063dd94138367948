// This runs inside Porcupine's page, which defines render and data.
(function renderWhenLaidOut() {
  const legend = document.querySelector("#legend svg");
  if (legend.querySelector("text").getBBox().width === 0) return setTimeout(renderWhenLaidOut, 50);
  legend.style.overflow = "visible";
  render(data);
  // A tooltip needs room below the last row.
  parent.postMessage(document.getElementById("canvas").getBoundingClientRect().bottom + 150, "*");
})();
