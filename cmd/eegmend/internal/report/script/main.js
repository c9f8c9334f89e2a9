// Connects the keys and the controls, and draws the page.
"use strict";

const gainStep = Math.SQRT2;

const keyActions = {
  arrowright: () => showEvent(shown.index + 1),
  arrowleft: () => showEvent(shown.index - 1),
  a: () => decideCurrent(true),
  r: () => decideCurrent(false),
  s: saveTable,
  m: () => setView(following(views, currentView())),
  b: () => setCurves(following(["both", "original", "corrected"], shown.curves)),
  n: flipPolarity,
  "+": () => scaleGain(gainStep),
  "=": () => scaleGain(gainStep),
  "-": () => scaleGain(1 / gainStep),
};

// Outside the list, these keys scroll the page.
const listKeyActions = { arrowdown: keyActions.arrowright, arrowup: keyActions.arrowleft };

function onKey(press) {
  const key = press.key.toLowerCase();
  const isInList = byId("list").contains(press.target);
  const action = keyActions[key] ?? (isInList ? listKeyActions[key] : undefined);
  const isForBrowser = press.ctrlKey || press.metaKey || press.altKey;
  if (action && !isForBrowser) {
    press.preventDefault();
    action();
  }
}

function connectControls() {
  const onClick = (element, action) => element.addEventListener("click", action);
  data.events.forEach((_, index) => onClick(add(byId("list"), "button", {}), () => showEvent(index)));
  for (const button of byId("views").querySelectorAll("button")) {
    onClick(button, () => setView(button.value));
  }
  onClick(byId("accept"), keyActions.a);
  onClick(byId("reject"), keyActions.r);
  onClick(byId("negative"), keyActions.n);
  onClick(byId("larger"), keyActions["+"]);
  onClick(byId("smaller"), keyActions["-"]);
  byId("curves").addEventListener("change", () => setCurves(byId("curves").value));
  document.addEventListener("keydown", onKey);
  addEventListener("resize", showTraces);

  // The same report may be open in another tab.
  addEventListener("storage", () => {
    recallDecisions();
    showDecisions();
  });
}

drawAverages();
if (data.events.length > 0) {
  recallDecisions();
  drawTimeline(showEvent);
  connectControls();
  startApplying();
  showEvent(0);
}
