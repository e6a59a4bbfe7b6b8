// The worksheet's unsaved changes, in the order typed. They stay on the device until saved or discarded.
"use strict";

Consensa.Pending = class {
  // With no `key`, nothing is kept. `changed` is called whenever the list is another.
  constructor(key, changed) {
    Object.assign(this, { key, changed, past: [], future: [] });
    this.load();
    // Another tab of the same worksheet shares the list, so neither writes over the other's.
    window.addEventListener("storage", (event) => {
      if (event.key !== key) return;
      Object.assign(this, { past: [], future: [] });
      this.load();
      changed();
    });
  }

  load() {
    let stored = {};
    try {
      stored = (this.key && JSON.parse(localStorage.getItem(this.key))) || {};
    } catch { /* Storage is switched off or damaged: start empty. */ }
    this.edits = Array.isArray(stored.edits) ? stored.edits : [];
    this.reason = stored.reason ?? "";
  }

  store() {
    try {
      if (this.key && this.edits.length) localStorage.setItem(this.key, JSON.stringify({ edits: this.edits, reason: this.reason }));
      else if (this.key) localStorage.removeItem(this.key);
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
  }

  set(edits) {
    this.past.push(this.edits);
    this.future = [];
    this.put(edits);
  }

  put(edits) {
    this.edits = edits;
    this.store();
    this.changed();
  }

  // A number replaces what was typed in its cell, and so does anything typed over a fault.
  // `+500` and `-10%` build on it.
  add(added, faults) {
    const place = ({ row, column }) => `${row} ${column}`;
    const touched = new Set(added.map(place));
    const replaced = new Set(added.filter(({ text }) => text && !/^[+\-−]|%$/.test(text)).map(place));
    const stays = (edit) => !replaced.has(place(edit)) && !(faults.has(edit) && touched.has(place(edit)));
    if (added.length) this.set([...this.edits.filter(stays), ...added]);
  }

  // Whether there was any to remove.
  remove(isUnwanted) {
    const left = this.edits.filter((edit, at) => !isUnwanted(edit, at));
    const isFewer = left.length < this.edits.length;
    if (isFewer) this.set(left);
    return isFewer;
  }

  undo() { return this.step(this.past, this.future); }
  redo() { return this.step(this.future, this.past); }

  step(from, to) {
    if (!from.length) return false;
    to.push(this.edits);
    this.put(from.pop());
    return true;
  }

  // Whatever was typed while the save was on its way stays.
  saved(edits) {
    const gone = new Set(edits);
    Object.assign(this, { past: [], future: [], reason: "" });
    this.put(this.edits.filter((edit) => !gone.has(edit)));
  }
};
