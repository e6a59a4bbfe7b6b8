// Draws the effect of the decision being typed on the item's chart.
"use strict";

(() => {
  function drawEffect() {
    const figure = document.getElementById("forecasts");
    const { name, values = [] } = JSON.parse(document.querySelector("#effect script")?.textContent ?? "{}");
    Consensa.redraw(figure, (spec) => {
      spec.traces = spec.traces.filter((trace) => trace.role !== "own");
      const history = Array(spec.x.length - values.length).fill(null);
      if (values.length) spec.traces.push({ kind: "line", role: "own", name, values: [...history, ...values] });
    });
  }

  if (document.querySelector(".decide [name=kind]:checked:not([value=consensus])")) drawEffect();
  document.addEventListener("htmx:afterSettle", ({ target }) => {
    if (target.id === "effect") drawEffect();
    // The effect is not renewed unasked: saving on an old one must meet the newer decision.
    const seen = document.querySelector("#effect [name=version]")?.value ?? Infinity;
    const isStale = Number(seen) < Number(document.getElementById("exhibits").dataset.version);
    document.getElementById("effect")?.classList.toggle("stale", isStale);
  });
  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-again]")) htmx.trigger(".decide [hx-post]", "input");
  });
})();
