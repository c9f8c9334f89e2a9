// The averages over the whole recording, before and after correction.
"use strict";

function drawAverages() {
  const { blink, spectrum } = data;
  if (blink) {
    drawComparison("blink", blink, "seconds from the peak", blink.unit, value => value);
    drawField("blink-field", data.blinkField, "The median of the corrected blinks, in the original signal.");
  }
  if (spectrum) {
    const leastPower = 1e-40;
    const decibels = power => 10 * Math.log10(power + leastPower);
    drawComparison("spectrum", spectrum, "hertz", `dB re 1 ${spectrum.unit}²/Hz`, decibels);
  }
}

function drawComparison(id, comparison, xTitle, yTitle, transform) {
  const [left, right, top, bottom] = [56, 520, 18, 250];
  const svg = blank(id, right + 20, bottom + axisHeight);
  const before = comparison.before.map(transform);
  const after = comparison.after.map(transform);

  const xRange = [comparison.from, comparison.to];
  const x = linear(xRange, [left, right]);
  addGrid(svg, x, xRange, top, bottom);
  addAxis(svg, x, xRange, bottom, xTitle);

  const yRange = [Math.min(...before, ...after), Math.max(...before, ...after)];
  const y = linear(yRange, [bottom - 4, top + 4]);
  for (const value of ticks(yRange, 6)) {
    addLine(svg, [left, y(value)], [right, y(value)], "grid");
    addText(svg, left - 6, y(value) + 4, "end", rounded(value, tickDigits));
  }
  addText(svg, left, 11, "start", yTitle);

  addCurve(svg, before, [left, right], y, "original");
  addCurve(svg, after, [left, right], y, "corrected");
}
