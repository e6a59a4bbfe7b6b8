// Behaviour that every page shares, switched on by data attributes.
"use strict";

const heading = document.querySelector("h1");
if (heading) document.title = `${heading.textContent.trim()} · Consensa`;

const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submit]")) target.form.requestSubmit();
  if (target.matches("[data-check-all]")) {
    for (const box of document.getElementsByName(target.dataset.checkAll)) box.checked = target.checked;
  }
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
  else if (!navigator.onLine && event.target.matches("[method=post]")) {
    event.preventDefault();
    showFailure();
  }
  // Logging in again in another tab renews the token.
  const token = event.target.elements.csrfmiddlewaretoken;
  if (token) token.value = csrfToken() ?? token.value;
});

document.addEventListener("click", ({ target }) => {
  if (target.matches(".menu-toggle")) target.ariaExpanded = target.ariaExpanded !== "true";
  if (target.matches("[data-print]")) window.print();
  if (target.matches("input[readonly][data-select]")) target.select();
});

document.addEventListener("keydown", (event) => {
  const typing = event.target.closest("input, textarea, select, [contenteditable]");
  if (typing || event.altKey || event.ctrlKey || event.metaKey) return;
  document.querySelector(`[data-key~="${CSS.escape(event.key)}"]`)?.click();
});

// `status` is that of the answer, if one came.
function showFailure(status) {
  const { failure, expired, logIn, loginPath } = document.body.dataset;
  const textContent = status === 401 ? expired : failure;
  if (document.getElementById("failure")?.textContent.startsWith(textContent)) return;
  document.getElementById("failure")?.remove();
  const note = Object.assign(document.createElement("p"), { id: "failure", className: "note bad", role: "alert", textContent });
  if (status === 401) {
    const href = `${loginPath}?next=${encodeURIComponent(location.pathname + location.search)}`;
    note.append(" ", Object.assign(document.createElement("a"), { href, textContent: logIn }));
  }
  document.getElementById("messages").append(note);
}

document.addEventListener("htmx:configRequest", ({ detail }) => {
  detail.headers["X-CSRFToken"] = csrfToken() ?? detail.headers["X-CSRFToken"];
  detail.formData.delete("csrfmiddlewaretoken");
});
document.addEventListener("htmx:sendError", () => showFailure());
document.addEventListener("htmx:responseError", ({ detail }) => showFailure(detail.xhr.status));
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) document.getElementById("failure")?.remove();
});

// Mirrors `parse_number` on the server, so that a preview shows what will be saved.
function parseNumber(text) {
  const typed = text.replace(/\s/g, "").replace("−", "-").replace(/%$/, "");
  const own = document.documentElement.lang.startsWith("pt") ? [",", "."] : [".", ","];
  for (const [decimal, thousands] of [own, [own[1], own[0]]]) {
    const shape = `^[+-]?(?=.*\\d)([1-9]\\d{0,2}([${thousands}]\\d{3})+|\\d*)([${decimal}]\\d*)?$`;
    if (new RegExp(shape).test(typed)) return Number(typed.replaceAll(thousands, "").replace(decimal, "."));
  }
  return null;
}

function formatNumber(value) {
  const size = Math.abs(value);
  const maximumFractionDigits = size >= 1000 ? 0 : size >= 100 ? 1 : 2;
  return value.toLocaleString(document.documentElement.lang, { maximumFractionDigits }).replace("-", "−");
}

window.Consensa = { parseNumber, formatNumber, showFailure, csrfToken };
