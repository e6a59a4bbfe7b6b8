// Draws an expert's numbers on the question's chart as they are typed.
"use strict";

(() => {
  const form = document.querySelector("form.question");
  const sections = [...form.querySelectorAll("[data-answer]")];
  const charts = document.querySelectorAll("[data-drawing] .chart");
  const numberIn = (root, name) => Consensa.parseNumber(root.querySelector(`[data-number="${name}"]`).value);
  const drawingOf = (section) => JSON.parse(section.querySelector(":scope > script").textContent);
  const rowsOf = (section) => [...section.querySelectorAll("[data-at]")];
  const offsetOf = (row) => row.dataset.at - row.dataset.first;

  // Both give [position among the periods, low, value, high] for each period with numbers.
  function effect(section) {
    const [low, high] = [numberIn(section, "low"), numberIn(section, "high")];
    if (low === null && high === null) return [];
    const inUnits = section.querySelector("[type=radio]:checked")?.value === "True";
    const ends = [low ?? high, high ?? low];
    return drawingOf(section).reference.map((level, at) => {
      const moved = (amount) => Math.max(0, inUnits ? level + amount : level * (1 + amount / 100));
      return [at, moved(ends[0]), moved((ends[0] + ends[1]) / 2), moved(ends[1])];
    });
  }

  function quantities(section) {
    return rowsOf(section).flatMap((row) => {
      const [low, typed, high] = ["low", "value", "high"].map((name) => numberIn(row, name));
      const hasRange = low !== null && high !== null;
      const value = typed ?? (hasRange ? (low + high) / 2 : null);
      return value === null ? [] : [[offsetOf(row), hasRange ? low : null, value, hasRange ? high : null]];
    });
  }

  function draw(section) {
    const points = { effect, quantities }[section.dataset.answer](section);
    const { start } = drawingOf(section);
    Consensa.redraw(charts[sections.indexOf(section)], (spec) => {
      const [band, line] = spec.traces.filter((trace) => trace.role === "own");
      [band.values, line.values, band.upper] = [1, 2, 3].map((part) => {
        const values = spec.x.map(() => null);
        for (const point of points) values[start + point[0]] = point[part];
        return values;
      });
    });
  }

  function shiftAll(section, percent) {
    const { reference } = drawingOf(section);
    for (const row of rowsOf(section)) {
      const level = reference[offsetOf(row)];
      row.querySelector('[data-number="value"]').value = percent === null ? "" : Consensa.typeNumber(level * (1 + percent / 100));
    }
  }

  form.addEventListener("input", ({ target }) => {
    const section = target.closest("[data-answer]");
    if (!section || target.closest(".hints")) return;
    if (target.matches("[data-shift]")) shiftAll(section, Consensa.parseNumber(target.value));
    for (const button of form.querySelectorAll("[data-unless-typed]")) button.hidden = true;
    draw(section);
    section.querySelector(".hints").dispatchEvent(new Event("typed"));
  });
  // A phone's number pad has no minus.
  form.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-sign]")) return;
    const field = target.parentElement.querySelector("input");
    field.value = /^\s*[-−]/.test(field.value) ? field.value.trim().slice(1) : `-${field.value.trim().replace(/^\+/, "")}`;
    field.focus();
    field.dispatchEvent(new Event("input", { bubbles: true }));
  });
  sections.forEach(draw);
})();
