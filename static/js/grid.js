// Keyboard movement and pasting in the grid of quantities.
"use strict";

(() => {
  const form = document.querySelector("form.grid");
  if (!form) return;
  const rows = [...form.querySelectorAll("tbody tr")];
  const cells = rows.map((row) => [...row.querySelectorAll("td input")]);
  const tickOf = (row) => row.querySelector("[name=rows]");
  const placeOf = (cell) => [rows.indexOf(cell.closest("tr")), cell.parentElement.cellIndex - 1];
  const isChanged = (cell) => cell.value.trim() !== cell.dataset.saved;

  const askForHints = () => form.querySelector(".hints").dispatchEvent(new Event("typed"));

  function mark(cell) {
    cell.classList.toggle("changed", isChanged(cell));
    if (isChanged(cell)) tickOf(cell.closest("tr")).checked = true;
  }

  function fill(cell, text) {
    cell.value = text;
    mark(cell);
  }

  function stepOf({ key, shiftKey, target }) {
    const { selectionStart, selectionEnd, value } = target;
    if (key === "Enter") return [shiftKey ? -1 : 1, 0];
    if (key === "ArrowDown" || key === "ArrowUp") return [key === "ArrowUp" ? -1 : 1, 0];
    // Left and right move the caret until it reaches the edge of the number.
    if (key === "ArrowLeft" && selectionStart === 0) return [0, -1];
    if (key === "ArrowRight" && selectionEnd === value.length) return [0, 1];
    return null;
  }

  form.addEventListener("keydown", (event) => {
    const step = event.target.matches("td input") && stepOf(event);
    if (!step) return;
    event.preventDefault();
    const [row, column] = placeOf(event.target);
    const next = cells[row + step[0]]?.[column + step[1]];
    next?.focus();
    next?.select();
  });

  form.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
    if (!event.target.matches("td input") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const [top, left] = placeOf(event.target);
    let fits = true;
    text.split(/\r?\n/).forEach((line, down) => line.split("\t").forEach((value, across) => {
      const cell = cells[top + down]?.[left + across];
      if (cell) fill(cell, value.trim());
      else if (value.trim()) fits = false;
    }));
    form.querySelector("[data-overflow]").hidden = fits;
    askForHints();
  });

  form.addEventListener("input", ({ target }) => {
    if (target.matches("td input")) mark(target);
    else if (target.matches("[data-shift]")) {
      const percent = Consensa.parseNumber(target.value);
      for (const cell of cells.filter((_, at) => tickOf(rows[at]).checked).flat()) {
        fill(cell, percent === null ? cell.dataset.saved : Consensa.typeNumber(cell.dataset.baseline * (1 + percent / 100)));
      }
    } else return;
    askForHints();
  });

  window.addEventListener("beforeunload", (event) => {
    if (!form.dataset.sent && cells.flat().some(isChanged)) event.preventDefault();
  });
  for (const cell of cells.flat()) cell.classList.toggle("changed", isChanged(cell));
})();
