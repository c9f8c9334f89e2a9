// What the browser remembers between visits. It may refuse to, and the page must work without.
"use strict";

function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`eegmend ${key}`));
  } catch {
    return null;
  }
}

function remember(key, value) {
  try {
    localStorage.setItem(`eegmend ${key}`, JSON.stringify(value));
  } catch {
    // Unsaved decisions still get their warning when the page closes.
  }
}

// preferences says how this person reads traces and runs commands, in every report.
const preferences = {
  view: "closeUp",
  negativeUp: false,
  shell: navigator.userAgent.includes("Windows") ? "PowerShell" : "bash or zsh",
  place: "downloads",
  ...recall("preferences"),
};

function prefer(name, value) {
  preferences[name] = value;
  remember("preferences", preferences);
}
