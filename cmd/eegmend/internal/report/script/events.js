// The list of events, the one that is shown, and the controls for it.
"use strict";

const shown = { index: 0, signal: null, curves: "both", gain: 1 };

const expectedFields = {
  blink: "A blink is largest over both eyes, and fades fast behind them.",
  eye_movement: "A sideways movement has opposite signs at F7 and F8.",
  pop: "A pop shows at one electrode only.",
};

const currentEvent = () => data.events[shown.index];
const views = data.bipolar ? ["closeUp", "recorded", "bipolar"] : ["closeUp", "recorded"];
const currentView = () => views.includes(preferences.view) ? preferences.view : "recorded";

// following returns the item after another, going round.
const following = (items, item) => items[(items.indexOf(item) + 1) % items.length];

function nameOf(event) {
  const kind = event.kind.replace("_", " ");
  if (isOverruled(event)) {
    return `${isAccepted(event) ? "accepted" : "rejected"} ${kind}`;
  }
  return wasCorrected(event) ? kind : `suspected ${kind}`;
}

function outcomeOf(event) {
  const amount = `${rounded(event.amplitude, 3)} ${event.unit}`;
  if (wasCorrected(event)) {
    return isOverruled(event) ? `the ${amount} that were removed will be put back.` : `${amount} removed at its peak.`;
  }
  return isOverruled(event) ? "it will be removed when the table is applied." : `left alone (${event.doubt}).`;
}

// showDecisions brings up to date all that depends on them.
function showDecisions() {
  data.events.forEach((event, index) => {
    const button = byId("list").children[index];
    button.textContent = `${event.peak.toFixed(1)} s ${nameOf(event)}`;
    button.className = isAccepted(event) ? event.kind[0] : "s";
    button.classList.toggle("overruled", isOverruled(event));
    button.setAttribute("aria-current", index === shown.index);
  });

  const event = currentEvent();
  const title = `Event ${shown.index + 1} of ${data.events.length}: ${nameOf(event)} at ${event.peak.toFixed(2)} s`;
  byId("caption").textContent = `${title}\n${event.channels}: ${outcomeOf(event)}`;
  byId("accept").setAttribute("aria-pressed", isAccepted(event));
  byId("reject").setAttribute("aria-pressed", !isAccepted(event));
  showApplying();
}

function viewNote(view, layout) {
  const notes = [];
  if (view === "bipolar") {
    notes.push(`${data.bipolar}, derived from the channels.`);
  }
  if (layout.rows.some(row => row.pixels)) {
    notes.push("* has a scale of its own.");
  }
  if (!data.bipolar && !data.head.bipolar) {
    notes.push("These channels allow no bipolar montage.");
  }
  return notes.join(" ");
}

// showTraces draws the current event as the controls say, and returns the layout.
function showTraces() {
  const view = currentView();
  for (const button of byId("views").querySelectorAll("button")) {
    button.setAttribute("aria-pressed", button.value === view);
    button.disabled = !views.includes(button.value);
  }
  byId("negative").checked = preferences.negativeUp;
  byId("curves").value = shown.curves;
  if (!shown.signal) {
    return null;
  }

  const display = { view, curves: shown.curves, gain: shown.gain, sign: preferences.negativeUp ? -1 : 1 };
  // The first drawing may bring a scroll bar or take it away, which changes the width.
  const width = byId("sheet").clientWidth;
  let layout = drawTraces(currentEvent(), shown.signal, display);
  if (byId("sheet").clientWidth !== width) {
    layout = drawTraces(currentEvent(), shown.signal, display);
  }
  const { closeUp } = shown.signal;
  const hasWideField = currentEvent().kind !== "pop";
  const isPartlyCorrected = hasWideField && closeUp[0].changed && closeUp.some(trace => !trace.changed);
  byId("partly-corrected").hidden = !(view === "bipolar" && isPartlyCorrected && shown.curves !== "original");
  byId("view-note").textContent = viewNote(view, layout);
  return layout;
}

// showOwnChannel draws the traces, and scrolls a long sheet to the channel that shows the event best.
function showOwnChannel() {
  const row = showTraces()?.rows.find(({ trace }) => trace === shown.signal.closeUp[0]);
  if (row) {
    byId("sheet").scrollTop = row.zero - byId("sheet").clientHeight / 2;
  }
}

function scrollListTo(button) {
  const list = byId("list");
  const least = button.offsetTop + button.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(button.offsetTop, Math.max(list.scrollTop, least));
}

async function showEvent(index) {
  const event = data.events[index];
  if (!event) {
    return;
  }
  shown.index = index;
  shown.signal = null;
  showDecisions();
  scrollListTo(byId("list").children[index]);
  moveCursor(event.peak);

  byId("sheet").setAttribute("aria-busy", true);
  const signal = await unpackSignal(event);
  if (event !== currentEvent()) {
    return; // the person has moved on
  }
  shown.signal = signal;
  showOwnChannel();
  const expected = expectedFields[event.kind] ?? "";
  drawField("field", signal.field, `In the original signal, against its own reference. ${expected}`);
  byId("sheet").setAttribute("aria-busy", false);
}

function decideCurrent(accepted) {
  decide(currentEvent(), accepted);
  showDecisions();
}

function setView(view) {
  prefer("view", view);
  showOwnChannel();
}

function setCurves(curves) {
  shown.curves = curves;
  showTraces();
}

function flipPolarity() {
  prefer("negativeUp", !preferences.negativeUp);
  showTraces();
}

function scaleGain(factor) {
  const mostGain = 64;
  shown.gain = Math.max(1 / mostGain, Math.min(shown.gain * factor, mostGain));
  showTraces();
}
