// What the question page and the grid share.
"use strict";

// A number as the user's language types it: no grouping, and no more places than are worth reading.
Consensa.typeNumber = (value) =>
  value.toLocaleString(document.documentElement.lang, { useGrouping: false, maximumFractionDigits: value >= 100 ? 0 : 2 });

// Hints that arrive once the form is on its way would be about numbers already saved.
document.addEventListener("submit", ({ target, defaultPrevented }) => {
  if (!defaultPrevented) target.dataset.sent = "true";
});
document.addEventListener("htmx:beforeRequest", (event) => {
  if (event.target.closest("form[data-sent]")) event.preventDefault();
});
window.addEventListener("pageshow", () => delete document.querySelector("form[data-sent]")?.dataset.sent);
