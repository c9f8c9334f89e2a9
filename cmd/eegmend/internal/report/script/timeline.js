// The events of the whole recording, by channel and time.
"use strict";

const timelineWidth = 1360;
const timelineLeft = 130;
const timelineX = linear([0, data.duration], [timelineLeft, timelineWidth - 20]);

// drawTimeline draws it. A click calls choose with the index of the nearest event.
function drawTimeline(choose) {
  const rowHeight = 16;
  const bottom = rowHeight * data.timeline.length + 4;
  const svg = blank("timeline", timelineWidth, bottom + axisHeight);

  const hour = 3600;
  const [unit, seconds] = data.duration > 2 * hour ? ["hours", hour] : ["seconds", 1];
  const range = [0, data.duration / seconds];
  const x = time => timelineX(time * seconds);
  addGrid(svg, x, range, 0, bottom);
  addAxis(svg, x, range, bottom, unit);

  data.timeline.forEach(({ label, bins }, row) => {
    const top = rowHeight * row + 3;
    const binX = bin => timelineX(data.duration * bin / bins.length);
    addText(svg, timelineLeft - 8, top + 10, "end", label);
    for (const run of bins.matchAll(/(\S)\1*/g)) {
      const left = binX(run.index);
      const width = binX(run.index + run[0].length) - left;
      add(svg, "rect", { x: left, y: top, width, height: rowHeight - 4, class: run[1] });
    }
  });
  addLine(svg, [0, 0], [0, bottom], "cursor").id = "cursor";

  svg.addEventListener("click", click => {
    const box = svg.getBoundingClientRect();
    const clicked = timelineWidth * (click.clientX - box.left) / box.width;
    const distances = data.events.map(event => Math.abs(timelineX(event.peak) - clicked));
    choose(distances.indexOf(Math.min(...distances)));
  });
}

function moveCursor(seconds) {
  byId("cursor").setAttribute("transform", `translate(${timelineX(seconds)})`);
}
