// A field on a head, seen from above with the nose up.
"use strict";

const headSize = 230;
const legendHeight = 34;

// Positions count 1 from Cz to Fpz or T8, and the outline lies a step below those.
const outlineRadius = 1.25;
const pixelsPerRadius = 76;

// fewestForMap is the number of electrodes below which a map would be mostly guesswork.
const fewestForMap = 8;

const onHead = ({ Right, Front }) => [headSize / 2 + pixelsPerRadius * Right, headSize / 2 - pixelsPerRadius * Front];
const distance = (a, b) => Math.hypot(a.Right - b.Right, a.Front - b.Front);

// colourOf goes from blue at -1 through white to red at 1.
function colourOf(share) {
  const full = share > 0 ? [178, 24, 43] : [33, 102, 172];
  const depth = Math.min(Math.abs(share), 1);
  return `rgb(${full.map(level => Math.round(255 + (level - 255) * depth)).join(" ")})`;
}

// drawField draws a value for each site of the head, and explains it in the note that belongs to the drawing.
function drawField(id, values, explanation) {
  const { sites, unit, bipolar, note } = data.head;
  const measured = sites.map((site, k) => ({ ...site, value: values[k] })).filter(site => site.value !== null);
  const noteElement = byId(`${id}-note`);
  byId(id).style.display = measured.length ? "" : "none";
  if (measured.length === 0) {
    noteElement.textContent = sites.length ? "There are no samples before the peak to measure it against." : note;
    return;
  }

  const strongest = measured.reduce((a, b) => Math.abs(b.value) > Math.abs(a.value) ? b : a);
  const limit = Math.abs(strongest.value) || 1;
  const colour = value => colourOf(value / limit);
  const svg = blank(id, headSize, headSize + legendHeight);
  const hasMap = !bipolar && measured.length >= fewestForMap;
  if (hasMap) {
    addMap(svg, measured, colour);
  }
  addOutline(svg);
  for (const site of measured) {
    const mark = bipolar && site.reference ? addDerivation(svg, site, colour) : addElectrode(svg, site, colour, hasMap);
    add(mark, "title", {}, `${site.label}: ${rounded(site.value, 3)} ${unit}`);
  }
  addLegend(svg, limit, unit);

  noteElement.textContent = [
    `Largest at ${strongest.label} (${rounded(strongest.value, 3)} ${unit}).`,
    explanation,
    bipolar ? "The channels are bipolar, so each is a bar between its electrodes: the first minus the second." : "",
    note,
  ].join(" ");
}

// interpolate returns a smooth function of place that comes close to the sites' values. It is Barnes's analysis:
// a mean with Gaussian weights, to which each further pass adds the same mean of what is still missed.
function interpolate(sites) {
  const width = 0.42;
  const passes = 8;
  const amounts = sites.map(site => site.value);
  const valueAt = place => {
    const weights = sites.map(site => Math.exp(-((distance(site.at, place) / width) ** 2)));
    const total = weights.reduce((sum, weight) => sum + weight);
    return weights.reduce((sum, weight, k) => sum + weight * amounts[k], 0) / total;
  };
  for (let pass = 1; pass < passes; pass++) {
    const missed = sites.map(site => site.value - valueAt(site.at));
    missed.forEach((amount, k) => { amounts[k] += amount; });
  }
  return valueAt;
}

// addMap colours the head. Places far from all electrodes stay grey.
function addMap(svg, sites, colour) {
  const cellsAcross = 64;
  const reach = 0.6;
  const cell = 2 * outlineRadius / cellsAcross;
  const side = cell * pixelsPerRadius;
  const valueAt = interpolate(sites);
  const map = add(svg, "g", { class: "map" });

  for (let row = 0; row < cellsAcross; row++) {
    for (let column = 0; column < cellsAcross; column++) {
      const place = { Right: (column + 0.5) * cell - outlineRadius, Front: (row + 0.5) * cell - outlineRadius };
      if (Math.hypot(place.Right, place.Front) > outlineRadius) {
        continue;
      }
      const isCovered = sites.some(site => distance(site.at, place) < reach);
      const fill = isCovered ? colour(valueAt(place)) : "#e4e6ea";
      const [x, y] = onHead(place);
      add(map, "rect", { x: x - side / 2, y: y - side / 2, width: side, height: side, fill });
    }
  }
}

function addOutline(svg) {
  const centre = headSize / 2;
  const radius = outlineRadius * pixelsPerRadius;
  add(svg, "circle", { cx: centre, cy: centre, r: radius, class: "outline" });
  add(svg, "path", { d: `M${centre - 11} ${centre - radius + 1}l11 -14l11 14`, class: "outline" });
  addText(svg, centre - radius - 10, centre + 4, "middle", "L");
  addText(svg, centre + radius + 10, centre + 4, "middle", "R");
}

function addElectrode(svg, site, colour, isOnMap) {
  const [cx, cy] = onHead(site.at);
  return add(svg, "circle", { cx, cy, r: isOnMap ? 3 : 9, fill: colour(site.value), class: "electrode" });
}

function addDerivation(svg, site, colour) {
  const ends = [onHead(site.at), onHead(site.reference)];
  const group = add(svg, "g", {});
  addLine(group, ...ends, "grid").setAttribute("stroke-width", 9);
  addLine(group, ...ends, "derivation").setAttribute("stroke", colour(site.value));
  for (const [cx, cy] of ends) {
    add(group, "circle", { cx, cy, r: 4.5, fill: "#fff", class: "electrode" });
  }
  return group;
}

function addLegend(svg, limit, unit) {
  const shades = 21;
  const x = linear([0, shades], [40, headSize - 40]);
  const shareOf = linear([0, shades - 1], [-1, 1]);
  const legend = add(svg, "g", { class: "map" });
  for (let k = 0; k < shades; k++) {
    add(legend, "rect", { x: x(k), y: headSize - 4, width: x(1) - x(0), height: 10, fill: colourOf(shareOf(k)) });
  }
  addText(svg, x(0), headSize + 21, "middle", `−${rounded(limit, 3)}`);
  addText(svg, x(shades / 2), headSize + 21, "middle", unit);
  addText(svg, x(shades), headSize + 21, "middle", `+${rounded(limit, 3)}`);
}
