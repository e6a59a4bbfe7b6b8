// The worksheet: joins the grid, the pending changes and the view. The server does all arithmetic.
"use strict";

(() => {
  const RETRY_AFTER = 4000;

  function start(root) {
    root.dataset.started = "";
    const find = (selector) => root.querySelector(selector);
    const { address, store } = root.dataset;
    const isPage = "page" in root.dataset;
    const [form, panel, figure] = ["[data-save]", ".sheet-panel", ".chart"].map(find);
    const view = Consensa.sheetView(root, () => refresh());
    let shown = { depth: Number(root.dataset.depth), money: "money" in root.dataset, faults: new Set(), clashes: new Map() };
    let lastBatch = null;

    // Talking to the server

    async function post(action, sent) {
      const isForm = sent instanceof FormData;
      const headers = { "X-CSRFToken": Consensa.csrfToken(), ...(isForm ? {} : { "Content-Type": "application/json" }) };
      const options = { method: "POST", headers, body: isForm ? sent : JSON.stringify(sent) };
      const response = await fetch(`${address}${action}/?${view.query}`, options).catch(() => null);
      const answer = response?.ok && (await response.json().catch(() => null));
      if (answer) document.getElementById("failure")?.remove();
      else Consensa.showFailure(response?.status);
      return answer || null;
    }

    // One request at a time. An answer that newer typing has overtaken is dropped.
    function latest(ask, take) {
      let [isBusy, isStale] = [false, false];
      return async () => {
        isStale = true;
        if (isBusy) return;
        isBusy = true;
        let answer;
        while (isStale) {
          isStale = false;
          answer = await ask();
        }
        isBusy = false;
        take(answer);
      };
    }

    let retry;
    const refresh = latest(
      () => {
        clearTimeout(retry);
        root.ariaBusy = "true";
        return post("grid", { edits: pending.edits });
      },
      (answer) => {
        root.ariaBusy = null;
        if (!answer) retry = setTimeout(refresh, RETRY_AFTER);
        if (!answer || answer.refusal) return say(answer?.refusal ?? root.dataset.waiting, true);
        const { edits } = pending;
        const clashes = Object.entries(answer.clashes).map(([at, now]) => [edits[at], now]);
        shown = { ...answer, faults: new Set(answer.faults.map((at) => edits[at])), clashes: new Map(clashes) };
        const wasListing = find("[data-pending] details")?.open;
        const hadFocus = find("[data-pending]").contains(document.activeElement);
        find("[data-pending]").innerHTML = answer.pending || "";
        if (wasListing && edits.length) find("[data-pending] details").open = true;
        if (answer.notice || "passing" in find("[data-said]").dataset) say(answer.notice, true);
        grid.render(answer.head, answer.rows);
        if (hadFocus) grid.cell.focus();
        explain();
      },
    );

    let explained, pause;
    const explain = latest(
      () => {
        if (!panel?.offsetParent) return null;
        const heading = columnOf(grid.cell) ? grid.headingOf(grid.cell) : find("thead .year");
        const place = { row: grid.cell.parentElement.dataset.row, column: heading.dataset.column };
        return post("cell", { ...place, heading: heading.lastChild.textContent, edits: pending.edits });
      },
      (answer) => {
        if (!answer?.panel) return;
        if (answer.panel !== explained && !panel.querySelector("input:focus")) panel.innerHTML = explained = answer.panel;
        figure.querySelector("figcaption").textContent = answer.title;
        const chart = JSON.stringify(answer.chart);
        if (chart !== figure.drawnFrom) Consensa.redraw(figure, (spec) => Object.assign(spec, answer.chart, { isCompact: true }));
        figure.drawnFrom = chart;
      },
    );

    // A passing remark goes with the next answer from the server.
    function say(text, isPassing = false, batch = null) {
      const said = find("[data-said]");
      said.textContent = text ?? "";
      said.toggleAttribute("data-passing", isPassing);
      lastBatch = batch;
      find("[data-undo]").hidden = !batch;
    }

    // Typing

    const columnOf = (cell) => grid.headingOf(cell).dataset.column;
    const isAt = (cell) => (edit) => edit.row === cell.parentElement.dataset.row && edit.column === columnOf(cell);
    const isOwn = (cell) => columnOf(cell) && !cell.parentElement.dataset.line;

    function editOf(cell, what) {
      const { dataset } = cell.parentElement;
      const seen = "saved" in cell.dataset ? Number(cell.dataset.saved) : null;
      return { row: dataset.row, column: columnOf(cell), money: shown.money, seen, filtered: "filtered" in dataset, ...what };
    }

    function enter(pairs) {
      pending.add(pairs.map(([cell, text]) => editOf(cell, { text })), shown.faults);
      for (const [cell, text] of pairs) grid.show(cell, text.replace(/^=/, ""));
    }

    // Parts go before their totals, so that every pasted number holds. What is already there is no change.
    function paste(pairs) {
      const isNew = ([cell, text]) => text && text !== cell.textContent && text !== grid.valueOf(cell);
      const level = ([cell]) => Number(cell.parentElement.ariaLevel);
      const fresh = pairs.map(([cell, text]) => [cell, text.trim()]).filter(isNew).sort((a, b) => level(b) - level(a));
      enter(fresh.map(([cell, text]) => [cell, `=${text}`]));
    }

    function clear(cells) {
      const tests = cells.filter(isOwn).map(isAt);
      if (pending.remove((edit) => tests.some((test) => test(edit)))) return;
      const judged = cells.filter((cell) => !cell.ariaReadOnly && cell.matches(".decided, .carried, .answered, .partly"));
      pending.add(judged.map((cell) => editOf(cell, { kind: "clear" })), shown.faults);
    }

    const openCells = (own = grid) => own.block.flat().filter((cell) => !cell.ariaReadOnly);
    const areLocked = (cells) => cells.length && cells.every((cell) => cell.matches(".locked"));

    // Where the opposite is pending, it is removed instead.
    function act(kind, opposite) {
      const cells = openCells();
      const tests = cells.map(isAt);
      if (!cells.length) refuse(grid.cell);
      else if (!pending.remove((edit) => edit.kind === opposite && tests.some((test) => test(edit)))) {
        pending.add(cells.map((cell) => editOf(cell, { kind })), shown.faults);
      }
    }

    const lock = () => (areLocked(openCells()) ? act("unlock", "lock") : act("lock", "unlock"));

    function refuse(cell) {
      say(root.dataset["filtered" in cell.parentElement.dataset ? "filtered" : "closed"], true);
    }

    function showPending() {
      form.hidden = !pending.edits.length;
      if (form.elements.reason.value !== pending.reason) form.elements.reason.value = pending.reason;
      find("[data-refusal]").textContent = "";
      if (pending.edits.length) say("");
      refresh();
    }

    function showSelection(own) {
      const values = own.block.flat().filter((cell) => cell.matches("td") && !/%|^$/.test(cell.textContent));
      const sum = values.reduce((total, cell) => total + (Consensa.parseNumber(own.valueOf(cell)) ?? 0), 0);
      const place = find("[data-sum]");
      place.textContent = values.length > 1 ? `${place.dataset.label} ${Consensa.formatNumber(sum)}` : "";
      const button = find("[data-lock]");
      if (button) button.textContent = button.dataset[areLocked(openCells(own)) ? "unlock" : "lock"];
      const selected = `${own.cell.parentElement.dataset.row} ${own.cell.cellIndex}`;
      if (selected === panel?.dataset.of || !panel) return;
      panel.dataset.of = selected;
      clearTimeout(pause);
      pause = setTimeout(explain, 120);
    }

    function onKey(key, { altKey, code, shiftKey }) {
      if (altKey) return code === "KeyL" && find("[data-lock]") && (lock(), true);
      if (key === "y" || (key === "z" && shiftKey)) pending.redo();
      else if (key === "z") pending.undo() || (lastBatch && undo({ batch: lastBatch }));
      else if (key === "s") form.elements.reason.focus();
      else return false;
      return true;
    }

    // Saving

    async function save(event) {
      event.preventDefault();
      const [button, { edits }] = [form.querySelector(".primary"), pending];
      if (button.ariaDisabled) return;
      button.ariaDisabled = "true";
      const answer = await post("save", { ...Object.fromEntries(new FormData(form)), edits });
      button.ariaDisabled = null;
      if (answer?.refusal) {
        find("[data-refusal]").textContent = answer.refusal;
        const field = form.elements[answer.field];
        field?.closest("[hidden]")?.removeAttribute("hidden");
        field?.focus();
        refresh();
      } else if (answer) {
        const hasReopened = form.elements.reopen;
        form.reset();
        pending.saved(edits);
        if (hasReopened) return location.reload();
        say(root.dataset.saved, false, answer.batch);
        grid.cell.focus();
      }
    }

    async function undo(which) {
      const answer = await post("undo", which);
      if (!answer) return;
      say(answer.refusal ?? root.dataset.undone);
      grid.cell.focus();
      refresh();
    }

    async function upload({ target }) {
      const sent = new FormData();
      sent.append("file", target.files[0]);
      target.value = "";
      const answer = await post("upload", sent);
      if (answer?.refusal) say(answer.refusal, true);
      else if (answer) pending.add(answer.edits, shown.faults);
    }

    async function addComment(event) {
      event.preventDefault();
      const [input, { row, column }] = [event.target.elements.comment, event.target.dataset];
      const answer = await post("comment", { row, column, text: input.value });
      if (answer?.refusal) say(answer.refusal, true);
      else if (answer) {
        grid.cell.focus();
        refresh();
      }
    }

    function onClick({ target }) {
      const { depth, drop, keep, undoDecision, undoBatch } = target.closest("button")?.dataset ?? {};
      const isKept = (edit, at) => shown.clashes.has(edit) && (keep === "all" || keep === `${at}`);
      if (depth) view.expandTo(Math.max(shown.depth + Number(depth), 1));
      else if (drop) pending.remove((_, at) => at === Number(drop));
      else if (keep) pending.set(pending.edits.map((edit, at) => (isKept(edit, at) ? { ...edit, seen: shown.clashes.get(edit) } : edit)));
      else if (undoBatch) undo({ batch: undoBatch });
      else if (undoDecision) undo({ decision: undoDecision });
      else if (target.matches("[data-drop-faults]")) pending.remove((edit) => shown.faults.has(edit));
      else if (target.matches("[data-drop-clashes]")) pending.remove((edit) => shown.clashes.has(edit));
      else if (target.matches("[data-undo]")) undo({ batch: lastBatch });
      else if (target.matches("[data-lock], [data-clear], [data-no-change], [data-discard]")) {
        if (target.matches("[data-lock]")) lock();
        else if (target.matches("[data-clear]")) clear(grid.block.flat());
        else if (target.matches("[data-no-change]")) act("no_change", "no_change");
        else if (pending.remove(() => true)) say(root.dataset.discarded);
        grid.cell.focus();
      }
    }

    const misfit = (rows, columns) => say(root.dataset.misfit.replace("{rows}", rows).replace("{columns}", columns), true);
    const pending = new Consensa.Pending(store, showPending);
    const actions = { enter, paste, clear, refuse, misfit, toggle: view.toggle, lines: view.toggleLines, select: showSelection, key: onKey };
    const grid = new Consensa.TreeGrid(find("[role=treegrid]"), find(".sheet-editor"), actions);

    root.addEventListener("click", onClick);
    form.addEventListener("submit", save);
    form.elements.reason.addEventListener("input", ({ target }) => {
      pending.reason = target.value;
      pending.store();
    });
    panel?.addEventListener("submit", addComment);
    find("[data-file]").addEventListener("change", upload);
    document.querySelector("[data-choose-file]")?.addEventListener("click", () => find("[data-file]").click());
    // Colleagues' changes show on coming back, and whenever the meeting's page has heard of one.
    window.addEventListener("online", refresh);
    document.addEventListener("visibilitychange", () => document.hidden || refresh());
    document.addEventListener("htmx:oobAfterSwap", ({ detail }) => detail.target.id === "exhibits" && refresh());
    window.addEventListener("beforeunload", (event) => pending.edits.length && pending.isKept === false && event.preventDefault());
    if (pending.edits.length) showPending();
    if (isPage) grid.cell.focus({ preventScroll: true });
  }

  const startAll = () => document.querySelectorAll(".worksheet:not([data-started])").forEach(start);
  startAll();
  document.addEventListener("htmx:afterSettle", startAll);
})();
