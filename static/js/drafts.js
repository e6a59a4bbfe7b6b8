// Keeps what is typed into a form in this browser until the server has taken it.
"use strict";

(() => {
  const { user, restored, discard } = document.currentScript.dataset;
  const PREFIX = `draft:${user}:`;
  const KEPT_FOR = 14 * 24 * 3600 * 1000;
  // What the author saw goes back with their draft, so that a colleague's change since is noticed.
  const SEEN = /(^|[-_])(version|seen)$/;

  const isTyped = (field) =>
    field.name && field.matches("textarea, select, input:not([type=hidden], [type=file], [type=submit], [type=search])");
  const isTicked = (field) => field.matches("[type=checkbox], [type=radio]");
  const nameOf = (field) => (isTicked(field) ? `${field.name}=${field.value}` : field.name);

  function keepsDrafts(form) {
    return form?.matches("form[method=post]:not([data-no-draft], :has([type=password]))");
  }

  function keyOf(form) {
    const first = [...form.elements].find(isTyped)?.name;
    return `${PREFIX}${location.pathname}${location.search} ${form.getAttribute("action") ?? ""} ${first}`;
  }

  function valueOf(field) {
    if (isTicked(field)) return field.checked;
    return field.multiple ? [...field.selectedOptions].map((option) => option.value) : field.value;
  }

  function put(field, value) {
    if (isTicked(field)) field.checked = value;
    else if (field.multiple) for (const option of field.options) option.selected = value.includes(option.value);
    else field.value = value;
  }

  // Storage may be full or forbidden. The form then works as it would without drafts.
  function stored(act) {
    try {
      return act(localStorage);
    } catch {
      return null;
    }
  }
  const read = (key) => stored((storage) => JSON.parse(storage.getItem(key)));
  const drop = (key) => stored((storage) => storage.removeItem(key));
  const allKeys = () => stored((storage) => Object.keys(storage).filter((key) => key.startsWith("draft:"))) ?? [];

  function keep(field) {
    const { form } = field;
    const key = keyOf(form);
    const draft = read(key) ?? { id: Math.random().toString(36).slice(2), values: {} };
    // A script may have filled other fields, and ticking one choice unticks another.
    for (const one of form.elements) {
      const isChanged = isTicked(one) ? one.checked !== one.defaultChecked : one.value !== (one.defaultValue ?? one.value);
      if (isTyped(one) && (one === field || isChanged || nameOf(one) in draft.values)) draft.values[nameOf(one)] = valueOf(one);
    }
    const seen = [...form.elements].filter((one) => one.type === "hidden" && SEEN.test(one.name));
    draft.seen = Object.fromEntries(seen.map((one) => [one.name, one.value]));
    stored((storage) => storage.setItem(key, JSON.stringify({ ...draft, at: Date.now() })));
  }

  function restore(form) {
    const key = keyOf(form);
    const draft = read(key);
    const differs = (field) => nameOf(field) in draft.values && `${valueOf(field)}` !== `${draft.values[nameOf(field)]}`;
    const fields = draft ? [...form.elements].filter((field) => isTyped(field) && differs(field)) : [];
    if (!fields.length) return;
    for (const field of fields) put(field, draft.values[nameOf(field)]);
    for (const field of form.elements) if (field.type === "hidden" && field.name in draft.seen) field.value = draft.seen[field.name];
    for (const field of fields) {
      field.closest("details")?.setAttribute("open", "");
      field.dispatchEvent(new Event("input", { bubbles: true }));
    }
    const button = Object.assign(document.createElement("button"), { type: "button", className: "small", textContent: discard });
    button.addEventListener("click", () => {
      drop(key);
      location.replace(location.href.split("#")[0]);
    });
    const note = Object.assign(document.createElement("p"), { className: "note", role: "status" });
    note.append(`${restored} `, button);
    form.prepend(note);
  }

  function dropSaved() {
    const taken = document.cookie.match(/(?:^|; )draft_id=(\w+)/)?.[1];
    document.cookie = "draft_id=; max-age=0; path=/";
    // A form that came back with a refusal is still unsaved.
    const refused = document.querySelector("form :is(.errorlist, [role=alert]), #messages [role=alert]");
    const here = refused ? [...document.forms].filter(keepsDrafts).map(keyOf) : [];
    for (const key of allKeys()) {
      const draft = read(key);
      if ((draft?.id === taken && !here.includes(key)) || !(Date.now() - draft?.at < KEPT_FOR)) drop(key);
    }
  }

  document.addEventListener("input", ({ target }) => {
    if (keepsDrafts(target.form) && isTyped(target)) keep(target);
  });

  document.addEventListener("submit", ({ target: form }) => {
    if (form.matches("[data-logout]")) allKeys().filter((key) => key.startsWith(PREFIX)).forEach(drop);
    const draft = keepsDrafts(form) && read(keyOf(form));
    if (!draft) return;
    form.elements.draft_id?.remove();
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "draft_id", value: draft.id }));
  });

  const restoreIn = (root) => [root, ...root.querySelectorAll("form")].filter(keepsDrafts).forEach(restore);
  // After the other scripts, which listen for the restored values.
  document.addEventListener("DOMContentLoaded", () => {
    dropSaved();
    restoreIn(document.body);
  });
  document.addEventListener("htmx:load", ({ target }) => target !== document.body && restoreIn(target));
})();
