// Saving the table, and the command that applies it.
"use strict";

// withTag puts a tag where report.Tag stands.
const withTag = (text, tag) => text.replaceAll("\0", tag);

async function saveTable() {
  const tag = currentTag();
  const table = await editedTable([...decisions.overruled]);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([table], { type: "text/tab-separated-values" }));
  link.download = withTag(review.name, tag);
  link.click();

  decisions.savedTag = tag;
  rememberDecisions();
  showApplying();
  byId("apply").scrollIntoView({ block: "nearest" });
}

function commandLine() {
  const command = review.commands.find(({ shell }) => shell === preferences.shell) ?? review.commands[0];
  if (review.replaces) {
    return command.line;
  }
  const table = preferences.place === "downloads" ? command.inDownloads : review.name;
  return `${command.line} --from-events ${table}`;
}

function statusText() {
  const overruled = data.events.filter(isOverruled);
  const rejected = overruled.filter(wasCorrected).length;
  const counts = `${rejected} rejected, ${overruled.length - rejected} accepted.`;
  if (isSaved()) {
    return `${counts} Saved as ${withTag(review.name, currentTag())}.`;
  }
  if (hasUnsavedDecisions()) {
    return `${counts} Not saved yet.`;
  }
  return "Nothing is overruled. If you reject or accept an event, save the table to get the command that applies it.";
}

function instructionText() {
  if (review.replaces) {
    return `Move the saved table to the folder of this report, in place of ${review.name} ` +
      "and under exactly that name. Once all recordings are reviewed, run:";
  }
  if (review.isBare) {
    return "Run this in the recording's folder, adding any flags that the first run had:";
  }
  return "The recording has not changed yet. This writes a new one, and replaces no file:";
}

// showApplying brings the section up to date. It shows a command only while the saved table holds all decisions.
function showApplying() {
  byId("apply").classList.toggle("unsaved", hasUnsavedDecisions());
  byId("status").textContent = statusText();
  byId("steps").hidden = !isSaved();
  byId("instruction").textContent = instructionText();
  byId("command").textContent = withTag(commandLine(), currentTag());
  byId("copy").textContent = "Copy the command";
}

async function copyCommand() {
  try {
    await navigator.clipboard.writeText(byId("command").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(byId("command"));
    byId("copy").textContent = "Selected: now copy it";
  }
}

function startApplying() {
  for (const { shell } of review.commands) {
    add(byId("shell"), "option", { value: shell }, shell);
  }
  for (const name of ["shell", "place"]) {
    byId(name).value = preferences[name];
    byId(name).addEventListener("change", () => {
      prefer(name, byId(name).value);
      showApplying();
    });
  }
  byId("place-label").hidden = review.replaces;
  byId("save").addEventListener("click", saveTable);
  byId("copy").addEventListener("click", copyCommand);
  addEventListener("beforeunload", leaving => {
    if (hasUnsavedDecisions()) {
      leaving.preventDefault();
    }
  });
}
