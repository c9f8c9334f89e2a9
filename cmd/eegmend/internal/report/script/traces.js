// The traces around one event.
"use strict";

const sheetHeight = 550;
const leastRowHeight = 20;
const mostRowHeight = 90;
const scaleBarWidth = 70;

// microvoltsPerRow is about what 7 µV/mm gives on a clinical screen.
const microvoltsPerRow = 100;

const extremes = values => values.reduce(
  ([low, high], value) => Number.isNaN(value) ? [low, high] : [Math.min(low, value), Math.max(high, value)],
  [0, 0]);
const largest = values => Math.max(...extremes(values).map(Math.abs));

// curvesOf returns the style and the values of each curve to draw for a trace.
function curvesOf(trace, which) {
  if (!trace.changed || which === "original") {
    return [{ style: "same", values: trace.original }];
  }
  const original = { style: "original", values: trace.original };
  const corrected = { style: "corrected", values: trace.corrected };
  return which === "corrected" ? [corrected] : [original, corrected];
}

// A layout has a height, the pixels that one unit takes, and rows. Each row has a trace, a label and curves,
// the height of its zero, and pixels of its own if it does not share the scale.

// closeUpLayout gives each of a few traces the height that it needs, and adds what was removed from the first.
function closeUpLayout(traces, event, display) {
  const rows = traces.map(trace => ({ trace, label: trace.label, curves: curvesOf(trace, display.curves) }));
  const first = traces[0];
  if (first.changed && wasCorrected(event) && display.curves === "both") {
    rows.splice(1, 0, { trace: first, label: "removed", curves: [{ style: "removed", values: first.removed }] });
  }

  // Each row has room for both curves, whichever are shown.
  const sizeOf = trace => largest([...trace.original, ...trace.corrected]);
  const margin = 0.06 * Math.max(...traces.map(sizeOf)) || 1;
  let depth = 0;
  for (const row of rows) {
    const values = row.label === "removed" ? row.curves[0].values : [...row.trace.original, ...row.trace.corrected];
    const [low, high] = extremes(values.map(value => display.sign * value));
    row.zero = depth + high + margin;
    depth = row.zero - low + margin;
  }
  const pixels = sheetHeight / depth;
  for (const row of rows) {
    row.zero *= pixels;
  }
  return { rows, height: sheetHeight, pixels: pixels * display.gain };
}

// pageLayout spaces traces evenly, with a gap between bipolar chains, and lets large waves cross their neighbours.
function pageLayout(traces, { unit }, display) {
  const gapInRows = 0.5;
  const marginInRows = 2; // for the blinks in the first trace
  let depth = marginInRows;
  const rows = traces.map(trace => {
    depth += trace.startsChain ? gapInRows : 0;
    return { trace, label: trace.label, curves: curvesOf(trace, display.curves), zero: depth++ };
  });
  const rowHeight = Math.max(leastRowHeight, Math.min(sheetHeight / depth, mostRowHeight));

  for (const row of rows) {
    row.zero *= rowHeight;
    if (row.trace.unit !== unit) {
      row.label += " *";
      row.pixels = rowHeight / 2 / (largest(row.trace.original) || 1);
    }
  }
  const sharing = traces.filter(trace => trace.unit === unit);
  const pixels = display.gain * rowHeight / unitsPerRow(sharing, unit, display.view);
  return { rows, height: depth * rowHeight, pixels };
}

// scales keeps the units per row of each view, so that events can be compared by eye.
const scales = new Map();

// unitsPerRow returns the clinical scale where that suits the traces, and otherwise one that does.
function unitsPerRow(traces, unit, view) {
  const key = `${view} ${unit}`;
  if (!scales.has(key)) {
    const sizes = traces.map(trace => largest(trace.corrected)).sort((a, b) => a - b);
    const needed = sizes[Math.floor(sizes.length / 2)];
    const suitsScalp = unit === "µV" && needed > microvoltsPerRow / 20 && needed < microvoltsPerRow;
    scales.set(key, suitsScalp ? microvoltsPerRow : roundUp(needed));
  }
  return scales.get(key);
}

// drawTraces draws the traces of one view, and returns its layout.
// Display has the view, the curves to show, the gain, and the sign that points up.
function drawTraces(event, signal, display) {
  const traces = signal[display.view];
  const layOut = display.view === "closeUp" ? closeUpLayout : pageLayout;
  const layout = layOut(traces, event, display);

  const characterWidth = 7;
  const width = byId("sheet").clientWidth;
  const longestLabel = Math.max(...layout.rows.map(row => row.label.length));
  const left = Math.min(characterWidth * longestLabel + 16, width / 4);
  const right = width - scaleBarWidth;
  const range = [event.from, event.to];
  const x = linear(range, [left, right]);

  const svg = blank("traces", width, layout.height);
  const start = x(Math.max(event.onset, event.from));
  const end = x(Math.min(event.end, event.to));
  add(svg, "rect", { x: start, y: 0, width: Math.max(0, end - start), height: layout.height, class: "span" });
  addGrid(svg, x, range, 0, layout.height);
  addLine(svg, [x(event.peak), 0], [x(event.peak), layout.height], "peak");
  for (const row of layout.rows) {
    const y = value => row.zero - display.sign * value * (row.pixels ?? layout.pixels);
    addText(svg, left - 8, row.zero + 4, "end", row.label);
    for (const { style, values } of row.curves) {
      addCurve(svg, values, [x(row.trace.from), x(row.trace.to)], y, style);
    }
  }

  // The axis and the scale are a drawing of their own, which stays in sight while the traces scroll.
  const axis = blank("axis", byId("axis").clientWidth, axisHeight + 8);
  addAxis(axis, x, range, 0, "seconds");
  addScaleBar(axis, right + 14, layout.pixels, event.unit, display.sign);
  return layout;
}

function addScaleBar(svg, x, pixels, unit, sign) {
  const leastHeight = 16;
  const size = roundUp(leastHeight / pixels);
  addLine(svg, [x, 2], [x, 2 + size * pixels], "cursor");
  addText(svg, x + 5, 13, "start", `${rounded(size, 3)} ${unit}`);
  addText(svg, x + 5, 27, "start", sign > 0 ? "+ up" : "− up");
}
