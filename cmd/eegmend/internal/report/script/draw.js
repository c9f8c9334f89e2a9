// What all drawings share. Text from the recording only ever goes into textContent.
"use strict";

const byId = id => document.getElementById(id);

// add appends an element, of SVG or HTML as its parent is.
function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.textContent = text;
  return parent.appendChild(element);
}

// blank empties a drawing, and gives it a size.
function blank(id, width, height) {
  const svg = byId(id);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return svg;
}

function addText(svg, x, y, anchor, text) {
  return add(svg, "text", { x, y, "text-anchor": anchor }, text);
}

function addLine(svg, [x1, y1], [x2, y2], style) {
  return add(svg, "line", { x1, y1, x2, y2, class: style });
}

// linear returns the function that takes one range of numbers to another.
function linear([from, to], [low, high]) {
  const width = to - from || 1;
  return value => low + (high - low) * (value - from) / width;
}

const rounded = (value, digits) => String(Number(value.toPrecision(digits)));

// roundUp returns the first of 1, 2, 5, 10 and so on that is at least a value.
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value || 1));
  return [1, 2, 5, 10].map(factor => factor * power).find(round => round >= value);
}

// ticks returns round values within a range.
function ticks([from, to], most) {
  const step = roundUp((to - from) / most);
  const values = [];
  for (let k = Math.ceil(from / step); k * step <= to && values.length <= most; k++) {
    values.push(k * step);
  }
  return values;
}

const axisHeight = 36;
const mostTicks = 10;
const tickDigits = 9;

// addGrid draws a line from top to bottom at each tick of a range.
function addGrid(svg, x, range, top, bottom) {
  for (const value of ticks(range, mostTicks)) {
    addLine(svg, [x(value), top], [x(value), bottom], "grid");
  }
}

// addAxis writes the values of those ticks, and a title, below top.
function addAxis(svg, x, range, top, title) {
  for (const value of ticks(range, mostTicks)) {
    addText(svg, x(value), top + 15, "middle", rounded(value, tickDigits));
  }
  addText(svg, x((range[0] + range[1]) / 2), top + 31, "middle", title);
}

// addCurve draws values at even steps from left to right. It lifts the pen where one is NaN.
function addCurve(svg, values, [left, right], y, style) {
  const x = linear([0, values.length - 1], [left, right]);
  let path = "";
  let command = "M";
  values.forEach((value, n) => {
    if (Number.isNaN(value)) {
      command = "M";
      return;
    }
    path += `${command}${x(n).toFixed(1)} ${y(value).toFixed(1)}`;
    command = "L";
  });
  add(svg, "path", { d: path, class: style });
}
