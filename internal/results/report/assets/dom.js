// Every element is built here, with text as text nodes: nothing from a run is
// ever parsed as markup.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Times are microseconds on the run's clock.
const moment = (time, digits = 3) => (time / 1e6).toFixed(digits) + " s";
const number = n => n.toLocaleString("en-US");
const clip = (text, limit) => ([...text].length > limit ? [...text].slice(0, limit - 1).join("") + "…" : text);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// legendKey draws a sample around the origin, beside its meaning.
const legendKey = (meaning, ...sample) =>
  html("span", {}, svg("svg", { width: 22, height: 22, viewBox: "-11 -11 22 22" }, ...sample), meaning);

// The clock is the one moment that the timeline, the trees and the logs share.
function newClock() {
  const watchers = [];
  const clock = {
    time: null,
    watch: watcher => watchers.push(watcher),
    set(time) {
      clock.time = time;
      for (const watcher of watchers) watcher(time);
    },
  };
  document.addEventListener("click", event => {
    const link = event.target.closest("[data-time]");
    if (link) clock.set(Number(link.dataset.time));
  });
  return clock;
}

// fitFrame gives Porcupine's frame the height that it asks for.
function fitFrame() {
  const frame = document.querySelector("iframe");
  addEventListener("message", event => {
    if (frame && event.source === frame.contentWindow) frame.style.height = clamp(Number(event.data), 260, 640) + "px";
  });
}

for (const button of document.querySelectorAll(".copy")) {
  button.onclick = async () => {
    const code = button.previousElementSibling;
    getSelection().selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected";
    }
  };
}
