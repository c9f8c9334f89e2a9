// The person's decisions, and the table that follows from them.
"use strict";

const decisions = {
  // overruled holds the rows of the table on which the person disagrees with the run.
  overruled: new Set(),
  // savedTag is the tag of the table that was last saved, or null.
  savedTag: null,
};

const decisionsKey = `decisions ${review.digest}`;

function recallDecisions() {
  const stored = recall(decisionsKey);
  if (stored) {
    decisions.overruled = new Set(stored.overruled);
    decisions.savedTag = stored.savedTag;
  }
}

function rememberDecisions() {
  remember(decisionsKey, { overruled: [...decisions.overruled], savedTag: decisions.savedTag });
}

const wasCorrected = event => event.doubt === "";
const isOverruled = event => decisions.overruled.has(event.row);
const isAccepted = event => wasCorrected(event) !== isOverruled(event);

function decide(event, accepted) {
  if (accepted === wasCorrected(event)) {
    decisions.overruled.delete(event.row);
  } else {
    decisions.overruled.add(event.row);
  }
  rememberDecisions();
}

// currentTag returns a few characters that follow from the table and the decisions: their FNV-1a hash, cut short.
function currentTag() {
  const tagLength = 6;
  const rows = [...decisions.overruled].sort((a, b) => a - b);
  let hash = 0x811c9dc5;
  for (const character of `${rows} ${review.digest}`) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  }
  return (hash >>> 0).toString(16).padStart(8, "0").slice(0, tagLength);
}

const isSaved = () => decisions.savedTag === currentTag();

// hasUnsavedDecisions also holds where all decisions were undone after a table was saved.
function hasUnsavedDecisions() {
  const isUntouched = decisions.overruled.size === 0 && decisions.savedTag === null;
  return !isUntouched && !isSaved();
}

// markOfDecision returns the doubt of a row that is overruled. It keeps the mark of an earlier round,
// from which the command knows what the first run did.
function markOfDecision(doubt, isRejected) {
  const undone = ", then undone";
  if (doubt.endsWith(undone)) {
    return doubt.slice(0, -undone.length);
  }
  if (doubt.endsWith(" in review")) {
    return doubt + undone;
  }
  return isRejected ? "rejected in review" : "accepted in review";
}

// editedTable returns the table of all events, with the given rows switched between corrected and suspected.
async function editedTable(overruled) {
  const [header, ...rows] = new TextDecoder().decode(await inflate(review.table)).split("\n");
  const columns = header.split("\t");
  for (const row of overruled) {
    const cells = new Map(rows[row].split("\t").map((cell, k) => [columns[k], cell]));
    const [, outcome, kind] = cells.get("trial_type").match(/^(corrected|suspected)_(.*)/);
    const isRejected = outcome === "corrected";
    cells.set("trial_type", `${isRejected ? "suspected" : "corrected"}_${kind}`);
    cells.set("doubt", markOfDecision(cells.get("doubt"), isRejected));
    cells.set("amplitude", "n/a");
    rows[row] = columns.map(column => cells.get(column)).join("\t");
  }
  return [header, ...rows].join("\n");
}
