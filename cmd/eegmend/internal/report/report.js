// Text from the recording only ever goes into textContent.
function draw(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function canvas(id, width, height) {
  const svg = document.getElementById(id);
  svg.replaceChildren();
  svg.setAttribute("viewBox", [0, 0, width, height].join(" "));
  return svg;
}

const scale = (from, to, low, high) => v => low + (high - low) * (v - from) / (to - from || 1);
const short = v => String(Number(v.toPrecision(7)));

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least || 1));
  return [1, 2, 5, 10].map(m => m * power).find(step => step >= least);
}

function ticks(from, to, most) {
  const step = roundStep((to - from) / most), values = [];
  for (let k = Math.ceil(from / step); k * step <= to && values.length <= most; k++) values.push(k * step);
  return values;
}

function timeAxis(svg, x, from, to, top, bottom, title) {
  for (const t of ticks(from, to, 10)) {
    draw(svg, "line", { x1: x(t), x2: x(t), y1: top, y2: bottom, class: "grid" });
    draw(svg, "text", { x: x(t), y: bottom + 15, "text-anchor": "middle" }, short(t));
  }
  draw(svg, "text", { x: x((from + to) / 2), y: bottom + 31, "text-anchor": "middle" }, title);
}

function curve(svg, values, left, right, y, kind) {
  const x = scale(0, values.length - 1, left, right);
  const points = values.map((v, n) => v === null ? "" : (n && values[n - 1] !== null ? "L" : "M") + x(n).toFixed(1) + " " + y(v).toFixed(1));
  draw(svg, "path", { d: points.join(""), class: kind });
}

const nameOf = event => (event.doubt ? "suspected " : "") + event.kind.replace("_", " ");
const timelineX = scale(0, data.duration, 110, 1090);
let current = 0;

function drawTimeline() {
  const row = 16, bottom = row * data.timeline.length + 4, svg = canvas("timeline", 1110, bottom + 36);
  const hours = data.duration > 7200 ? 3600 : 1;
  timeAxis(svg, t => timelineX(t * hours), 0, data.duration / hours, 0, bottom, hours > 1 ? "hours" : "seconds");
  data.timeline.forEach(({ label, bins }, k) => {
    draw(svg, "text", { x: 102, y: row * k + 13, "text-anchor": "end" }, label);
    const x = n => timelineX(data.duration * n / bins.length);
    for (const run of bins.matchAll(/(\S)\1*/g)) {
      draw(svg, "rect", { x: x(run.index), width: x(run.index + run[0].length) - x(run.index), y: row * k + 3, height: row - 4, class: run[1] });
    }
  });
  draw(svg, "line", { id: "cursor", y1: 0, y2: bottom, class: "cursor" });
  svg.addEventListener("click", click => {
    const box = svg.getBoundingClientRect(), at = 1110 * (click.clientX - box.left) / box.width;
    const distances = data.events.map(event => Math.abs(timelineX(event.peak) - at));
    show(distances.indexOf(Math.min(...distances)));
  });
}

function drawTraces(event) {
  const left = 110, right = 800, rows = [];
  for (const trace of event.traces) {
    const minus = (v, n) => v === null ? null : v - trace.removed[n];
    const curves = trace.removed ? [["original", trace.original], ["corrected", trace.original.map(minus)]] : [["corrected", trace.original]];
    rows.push({ label: trace.label + (trace.removed ? "" : " (same)"), curves });
    if (trace.removed && rows.length === 1) rows.push({ label: "removed", curves: [["removed", trace.removed]] });
  }
  // All rows share one scale, and each gets the height that it needs.
  for (const row of rows) {
    const values = row.curves.flatMap(([, values]) => values);
    row.high = Math.max(90, ...values) + 25;
    row.low = Math.min(-90, ...values) - 25;
  }
  const bottom = 470, pixels = bottom / rows.reduce((sum, row) => sum + row.high - row.low, 0);
  const svg = canvas("traces", 880, bottom + 36), x = scale(event.from, event.to, left, right);
  const start = x(Math.max(event.onset, event.from));
  draw(svg, "rect", { x: start, width: Math.max(0, x(Math.min(event.end, event.to)) - start), y: 0, height: bottom, class: "span" });
  timeAxis(svg, x, event.from, event.to, 0, bottom, "seconds");
  let top = 0;
  for (const row of rows) {
    const zero = top + row.high * pixels;
    draw(svg, "text", { x: left - 8, y: zero + 4, "text-anchor": "end" }, row.label);
    for (const [kind, values] of row.curves) curve(svg, values, left, right, v => zero - v * pixels, kind);
    top = zero - row.low * pixels;
  }
  const bar = roundStep(25 * event.step / pixels), height = bar / event.step * pixels;
  draw(svg, "line", { x1: right + 10, x2: right + 10, y1: bottom - height, y2: bottom, class: "cursor" });
  draw(svg, "text", { x: right + 16, y: bottom - height / 2 + 4 }, short(bar) + " " + event.unit);
}

function show(index) {
  const list = document.getElementById("list"), event = data.events[index];
  if (!event) return;
  list.children[current].setAttribute("aria-current", "false");
  current = index;
  const button = list.children[index];
  button.setAttribute("aria-current", "true");
  list.scrollTop = Math.min(button.offsetTop, Math.max(list.scrollTop, button.offsetTop + button.offsetHeight - list.clientHeight));
  const outcome = event.doubt ? "left alone: " + event.doubt : Number(event.amplitude.toPrecision(3)) + " " + event.unit + " removed at its peak";
  document.getElementById("caption").textContent =
    "Event " + (index + 1) + " of " + data.events.length + ": " + nameOf(event) + " at " + event.peak.toFixed(2) + " s, " + outcome;
  for (const end of ["x1", "x2"]) document.getElementById("cursor").setAttribute(end, timelineX(event.peak));
  drawTraces(event);
}

function drawComparison(id, curves, xTitle, yTitle, transform) {
  const left = 56, right = 520, bottom = 250, svg = canvas(id, 540, bottom + 36);
  const before = curves.before.map(transform), after = curves.after.map(transform);
  const low = Math.min(...before, ...after), high = Math.max(...before, ...after), y = scale(low, high, bottom - 4, 22);
  timeAxis(svg, scale(curves.from, curves.to, left, right), curves.from, curves.to, 18, bottom, xTitle);
  for (const v of ticks(low, high, 6)) {
    draw(svg, "line", { x1: left, x2: right, y1: y(v), y2: y(v), class: "grid" });
    draw(svg, "text", { x: left - 6, y: y(v) + 4, "text-anchor": "end" }, short(v));
  }
  draw(svg, "text", { x: left, y: 11 }, yTitle);
  curve(svg, before, left, right, y, "original");
  curve(svg, after, left, right, y, "corrected");
}

if (data.events.length) {
  drawTimeline();
  data.events.forEach((event, index) => {
    const button = document.createElement("button");
    button.textContent = event.peak.toFixed(1) + " s  " + nameOf(event);
    button.className = event.doubt ? "s" : event.kind[0];
    button.addEventListener("click", () => show(index));
    document.getElementById("list").appendChild(button);
  });
  document.addEventListener("keydown", key => {
    const inList = key.target.closest && key.target.closest("#list");
    const step = { ArrowRight: 1, ArrowLeft: -1, ArrowDown: inList ? 1 : 0, ArrowUp: inList ? -1 : 0 }[key.key];
    if (!step || key.altKey || key.metaKey) return;
    key.preventDefault();
    show(current + step);
  });
  show(0);
}
if (data.blink) drawComparison("blink", data.blink, "seconds from the peak", data.blink.unit, v => v);
if (data.spectrum) drawComparison("spectrum", data.spectrum, "hertz", "dB re 1 " + data.spectrum.unit + "²/Hz", v => 10 * Math.log10(v + 1e-40));
