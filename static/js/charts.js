// Draws the charts that planning/web/charts.py describes. Plotly loads only if a page has one.
"use strict";

(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;
  // Each role has its own dash as well as its colour, for readers who cannot tell the colours apart.
  const DASHES = {
    baseline: "dash", consensus: "dashdot", naive: "dot", previous: "dot", last_year: "dot",
    target: "longdash", capacity: "longdashdot", limit: "dash", corrected: "dot", scenario: "dot",
  };
  const WIDTHS = { plan: 3.5, own: 3, last_year: 1.5, limit: 1, naive: 1.5, scenario: 1.5 };
  const FORECASTS = ["plan", "baseline", "consensus", "own", "limit"];
  const LABEL_HEIGHT = 16;
  const specs = new WeakMap();
  let loading;

  const colour = (role) => getComputedStyle(document.documentElement).getPropertyValue(`--${role}`).trim();

  function loadPlotly() {
    loading ??= new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement("script"), { src: plotlyAddress, onload, onerror }));
    });
    return loading;
  }

  function shown(value, spec) {
    if (value === null) return "";
    if (spec.percent) return `${Consensa.formatNumber(value * 100)}%`;
    return Consensa.formatNumber(Math.abs(value) >= 100 ? Math.round(value) : value);
  }

  // Millions are shortened in the reader's language, which Plotly's own prefixes are not.
  function shortTicks(plot) {
    const [low, high] = plot.layout.yaxis.range;
    if (Math.max(-low, high) < 1e6) return;
    // Plotly's own step will not do: it is 1 once the ticks have been listed.
    const rough = (high - low) / Math.max(3, plot.clientHeight / 55);
    const step = [1, 2, 5, 10].map((times) => times * 10 ** Math.floor(Math.log10(rough))).find((one) => one >= rough);
    const first = Math.ceil(low / step);
    const tickvals = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
    const short = new Intl.NumberFormat(document.documentElement.lang, { notation: "compact", maximumSignificantDigits: 6 });
    return Plotly.relayout(plot, { "yaxis.tickvals": tickvals, "yaxis.ticktext": tickvals.map(short.format) });
  }

  function band(trace, base, spec) {
    const edge = { ...base, mode: "lines", line: { width: 0, color: colour(trace.role) }, legendgroup: trace.name };
    const at = trace.values.flatMap((value, index) => (value === null ? [] : [index]));
    // A band over a single period has no area, so it is drawn as a thick bar.
    if (at.length === 1) {
      const x = base.x[at[0]];
      const line = { width: 14, color: `${colour(trace.role)}40` };
      return [{ ...edge, x: [x, x], y: [trace.values[at[0]], trace.upper[at[0]]], line, hoverinfo: "skip" }];
    }
    const x = at.map((index) => base.x[index]);
    const next = spec.traces[spec.traces.indexOf(trace) + 1];
    const opacity = next?.kind === "band" && next.role === trace.role ? "3a" : "22";
    const text = at.map((index) => `${shown(trace.values[index], spec)} – ${shown(trace.upper[index], spec)}`);
    return [
      { ...edge, x, y: at.map((index) => trace.values[index]), showlegend: false, hoverinfo: "skip", hovertemplate: null },
      { ...edge, x, y: at.map((index) => trace.upper[index]), text, fill: "tonexty", fillcolor: `${colour(trace.role)}${opacity}` },
    ];
  }

  function plotted(trace, spec) {
    const base = {
      name: trace.name, x: spec.x, y: trace.values, hovertemplate: "%{text}",
      text: trace.values.map((value) => shown(value, spec)),
    };
    const color = colour(trace.role);
    if (trace.kind === "band") return band(trace, base, spec);
    if (trace.kind === "bar") return [{ ...base, type: "bar", marker: { color }, textposition: "none" }];
    if (trace.kind === "points") {
      const marker = trace.role === "alert" ? { size: 12, symbol: "circle-open", line: { width: 2.5 } } : { size: 8, opacity: 0.75 };
      return [{ ...base, mode: "markers", marker: { ...marker, color } }];
    }
    const few = trace.values.filter((value) => value !== null).length <= 6 && trace.role !== "limit";
    const line = { color, dash: DASHES[trace.role], width: WIDTHS[trace.role] ?? 2.2 };
    return [{ ...base, mode: few ? "lines+markers" : "lines", line, marker: { size: 6 } }];
  }

  const lastKnown = (values) => values.findLastIndex((value) => value !== null);

  // The stretch from the last actual to a forecast's first number. It holds no value of its own.
  function joint(trace, spec, { line }) {
    const sold = spec.traces.find(({ role }) => role === "actual")?.values ?? [];
    const at = trace.values.findIndex((value) => value !== null) - 1;
    if (!FORECASTS.includes(trace.role) || (sold[at] ?? null) === null) return [];
    const ends = { x: spec.x.slice(at, at + 2), y: [sold[at], trace.values[at + 1]] };
    return [{ ...ends, mode: "lines", line, hoverinfo: "skip", showlegend: false }];
  }

  function focused(trace, spec, parts) {
    const joined = trace.kind === "line" ? [...parts, ...joint(trace, spec, parts[0])] : parts;
    if (!spec.focus.length) return joined.map((part) => ({ legendgroup: trace.name, ...part }));
    const visible = spec.focus.includes(trace.role) || "legendonly";
    return joined.map((part) => ({ ...part, visible, legendgroup: trace.role }));
  }

  // Labels of lines that end close together are moved apart.
  function labelEnds(plot, spec) {
    const labels = spec.traces
      .filter(({ role, kind, values }) => spec.focus.includes(role) && kind === "line" && role !== "actual" && lastKnown(values) >= 0)
      .map(({ role, name, values }) => ({ text: name, x: lastKnown(values), y: values[lastKnown(values)], font: { color: colour(role) } }))
      .sort((one, other) => other.y - one.y);
    const taken = new Map();
    const last = Math.max(...labels.map(({ x }) => x));
    const annotations = labels.map((label) => {
      // A line that ends just short of the others would be labelled over theirs.
      if (last - label.x < spec.x.length / 10) label.x = last;
      const own = plot._fullLayout.yaxis.l2p(label.y);
      const place = Math.max(own, (taken.get(label.x) ?? -Infinity) + LABEL_HEIGHT);
      taken.set(label.x, place);
      return { ...label, yshift: own - place, xshift: 4, xanchor: "left", showarrow: false, bgcolor: "#fffc" };
    });
    return Plotly.relayout(plot, { annotations });
  }

  function toggle(figure, role) {
    Consensa.redraw(figure, (spec) => {
      spec.focus = spec.focus.includes(role) ? spec.focus.filter((one) => one !== role) : [...spec.focus, role];
    });
    return false;
  }

  function windowed(spec, whole) {
    if (!spec.shown || whole) return spec;
    const cut = (values) => values?.slice(-spec.shown);
    const traces = spec.traces.map((trace) => ({ ...trace, values: cut(trace.values), upper: cut(trace.upper) }));
    return { ...spec, x: cut(spec.x), traces };
  }

  async function draw(figure) {
    if (!specs.has(figure)) specs.set(figure, JSON.parse(figure.querySelector("script").textContent));
    await loadPlotly();
    const plot = figure.querySelector(".plot");
    const spec = windowed(specs.get(figure), figure.querySelector("[data-whole-history]")?.ariaPressed === "true");
    const bars = spec.traces.filter((trace) => trace.kind === "bar");
    const everyLabel = spec.x.length <= 14 && bars.length > 0;
    const sideBySide = spec.x.some((_, at) => bars.filter((trace) => trace.values[at] !== null).length > 1);
    const axis = { automargin: true, gridcolor: colour("line-soft"), zerolinecolor: colour("line"), linecolor: colour("line") };
    const narrow = plot.clientWidth < 500;
    const layout = {
      font: { family: getComputedStyle(figure).fontFamily, size: narrow ? 11 : 13, color: colour("muted") },
      margin: { l: 8, r: 16, t: 12, b: 8 },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      separators: document.documentElement.lang.startsWith("pt") ? ",." : ".,",
      barmode: sideBySide ? "group" : "overlay",
      hovermode: spec.scatter ? "closest" : "x unified",
      hoverlabel: { bgcolor: "#fff", namelength: -1 },
      dragmode: narrow ? false : "zoom",
      showlegend: spec.traces.length > 1 && (narrow || !spec.isCompact),
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", itemdoubleclick: !spec.focus.length && "toggleothers" },
      xaxis: {
        ...axis, title: { text: spec.xTitle, font: { size: 12 } }, showgrid: spec.scatter, type: spec.scatter ? "linear" : "category",
        ...(spec.scatter ? {} : { categoryorder: "array", categoryarray: spec.x }),
        ...(everyLabel ? {} : { nticks: Math.max(3, Math.floor(plot.clientWidth / 120)), tickangle: 0 }),
      },
      yaxis: {
        ...axis, title: { text: spec.yTitle, standoff: 12, font: { size: 12 } }, tickformat: spec.percent ? ",.1~%" : ",~r",
      },
    };
    // On a phone the legend would take half the plot; hovering and the table still name the bands.
    const listed = (part, trace) => (narrow && trace.kind === "band" ? { ...part, showlegend: false } : part);
    const traces = spec.traces.flatMap((trace) => focused(trace, spec, plotted(trace, spec)).map((part) => listed(part, trace)));
    await Plotly.react(plot, traces, layout, { responsive: true, displayModeBar: false, showTips: false });
    if (spec.focus.length) {
      plot.removeAllListeners("plotly_legendclick");
      plot.on("plotly_legendclick", ({ data, curveNumber }) => toggle(figure, data[curveNumber].legendgroup));
      if (!narrow) await labelEnds(plot, spec);
    }
    await shortTicks(plot);
    figure.dataset.drawn = "true";
  }

  // Lets a page change a chart as someone types: `change` receives the description and edits it.
  Consensa.redraw = (figure, change) => {
    if (!specs.has(figure)) specs.set(figure, JSON.parse(figure.querySelector("script").textContent));
    change(specs.get(figure));
    return draw(figure);
  };

  const drawAll = (root) => root.querySelectorAll(".chart:not([data-drawn])").forEach(draw);
  drawAll(document);
  document.addEventListener("htmx:afterSettle", () => drawAll(document));
  // A chart inside a closed <details> had no width when it was drawn.
  document.addEventListener("toggle", ({ target }) => target.open && target.querySelectorAll(".chart").forEach(draw), true);
  document.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-whole-history]")) return;
    target.ariaPressed = target.ariaPressed !== "true";
    draw(target.closest(".chart"));
  });
})();
