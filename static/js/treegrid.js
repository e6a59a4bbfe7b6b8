// A table that selects, moves and edits as a spreadsheet does. It knows nothing of planning.
"use strict";

Consensa.TreeGrid = class {
  // `actions` is told what the user asks for: enter, paste, clear, toggle, lines, refuse, select, key.
  constructor(table, editor, actions) {
    Object.assign(this, { table, editor, actions, body: table.tBodies[0], marked: [] });
    // What each row was made from, so that an answer replaces only the rows that differ.
    this.sources = new WeakMap();
    const first = Math.max([...this.body.rows[0].cells].findIndex((cell) => cell.matches("td:not(.sold)")), 1);
    this.select([0, first], { focus: false });
    this.freeze();
    // On a phone there is room for the first periods to come, or for the last ones sold.
    const [own, frame] = [this.cell, table.parentElement].map((one) => one.getBoundingClientRect());
    if (own.right + own.width > frame.right) table.parentElement.scrollLeft = own.left - this.at([0, 0]).getBoundingClientRect().right;
    new ResizeObserver(() => this.freeze()).observe(table.parentElement);
    table.parentElement.addEventListener("scroll", () => this.showMore(), { passive: true });
    table.addEventListener("keydown", (event) => this.onKey(event));
    table.addEventListener("pointerdown", (event) => this.onPointer(event));
    table.addEventListener("pointerover", (event) => this.onDrag(event));
    table.addEventListener("click", (event) => this.onClick(event));
    table.addEventListener("dblclick", ({ target }) => target.closest("td") && this.edit());
    editor.addEventListener("keydown", (event) => this.onEditorKey(event));
    editor.addEventListener("blur", () => document.hasFocus() && this.finish());
    // A browser sends these to the body unless text is selected or a field has the focus.
    document.addEventListener("copy", (event) => this.hasFocus && this.onCopy(event));
    document.addEventListener("paste", (event) => this.hasFocus && this.onPaste(event));
  }

  get hasFocus() { return this.table.contains(document.activeElement); }
  get cell() { return this.at(this.active); }
  get isEditing() { return !this.editor.hidden; }
  at([row, column]) { return this.body.rows[row]?.cells[column]; }
  placeOf(cell) { return [cell.parentElement.sectionRowIndex, cell.cellIndex]; }
  headingOf(cell) { return this.table.tHead.rows[0].cells[cell.cellIndex]; }

  // The selected cells, row by row.
  get block() {
    const [rows, columns] = [0, 1].map((axis) => [this.active[axis], this.extent[axis]].sort((a, b) => a - b));
    return [...this.body.rows].slice(rows[0], rows[1] + 1).map((row) => [...row.cells].slice(columns[0], columns[1] + 1));
  }

  select(place, { extend = false, focus = true } = {}) {
    const limits = [this.body.rows.length, this.body.rows[0].cells.length];
    const inside = (one) => one.map((at, axis) => Math.max(0, Math.min(at, limits[axis] - 1)));
    this.extent = inside(place);
    this.active = extend ? inside(this.active) : this.extent;
    for (const cell of this.marked) {
      cell.removeAttribute("aria-selected");
      cell.removeAttribute("tabindex");
      cell.classList.remove("current", "misfit");
    }
    const cells = this.block.flat();
    const headings = [this.headingOf(this.cell), this.cell.parentElement.cells[0]];
    for (const cell of cells) cell.ariaSelected = "true";
    for (const cell of headings) cell.classList.add("current");
    this.marked = [...cells, ...headings];
    this.cell.tabIndex = 0;
    if (focus) {
      this.cell.focus({ preventScroll: true });
      this.reveal(this.at(this.extent));
    }
    this.actions.select?.(this);
  }

  // The year's columns stay in sight for as long as they leave the periods most of the room.
  freeze() {
    const widths = [...this.table.tHead.querySelectorAll(".year")].reverse().map((one) => one.getBoundingClientRect().width);
    let right = 0;
    widths.forEach((width, at) => this.table.style.setProperty(`--right-${at + 1}`, `${(right += width)}px`));
    this.table.classList.toggle("has-frozen-year", right < this.table.parentElement.clientWidth / 3);
    this.showMore();
  }

  showMore() {
    const { scrollLeft, clientWidth, scrollWidth } = this.table.parentElement;
    this.table.classList.toggle("has-more", scrollLeft + clientWidth < scrollWidth - 2);
  }

  // The frozen headings and year columns lie over the others, so the browser cannot tell what shows.
  reveal(cell) {
    const scroller = this.table.parentElement;
    const [own, frame] = [cell, scroller].map((one) => one.getBoundingClientRect());
    const frozen = [...cell.parentElement.cells].filter((one) => getComputedStyle(one).position === "sticky");
    const left = frozen[0].getBoundingClientRect().right;
    const right = frozen[1] ? frozen[1].getBoundingClientRect().left - own.width / 2 : frame.left + scroller.clientWidth;
    const [top, bottom] = [frame.top + this.table.tHead.offsetHeight, frame.top + scroller.clientHeight];
    if (!frozen.includes(cell)) scroller.scrollLeft += Math.min(own.left - left, Math.max(own.right - right, 0));
    scroller.scrollTop += Math.min(own.top - top, Math.max(own.bottom - bottom, 0));
  }

  selectAll() {
    this.select([0, 0]);
    this.select([Infinity, Infinity], { extend: true, focus: false });
  }

  move(down, across, extend = false) {
    const [row, column] = extend ? this.extent : this.active;
    this.select([row + down, column + across], { extend });
  }

  render(head, sources) {
    const hadFocus = this.hasFocus;
    const name = (row) => `${row.dataset.row} ${row.dataset.line}`;
    const places = [this.active, this.extent].map((place) => {
      const cell = this.at(place);
      return { place, row: name(cell.parentElement), column: this.headingOf(cell).dataset.column };
    });
    if (this.sources.get(this.table) !== head) this.table.tHead.innerHTML = head;
    this.sources.set(this.table, head);
    const known = new Map([...this.body.rows].map((row) => [this.sources.get(row), row]));
    const parsed = document.createElement("tbody");
    parsed.innerHTML = sources.filter((source) => !known.has(source)).join("");
    const fresh = [...parsed.rows].values();
    const rows = sources.map((source) => known.get(source) ?? fresh.next().value);
    const wanted = new Set(rows);
    for (const row of [...this.body.rows]) if (!wanted.has(row)) row.remove();
    let next = this.body.firstElementChild;
    rows.forEach((row, at) => {
      this.sources.set(row, sources[at]);
      if (row === next) next = row.nextElementSibling;
      else this.body.insertBefore(row, next);
    });
    const headings = [...this.table.tHead.rows[0].cells];
    const [active, extent] = places.map(({ place, row, column }) => {
      const found = [rows.findIndex((one) => name(one) === row), headings.findIndex((one) => column && one.dataset.column === column)];
      const isSame = column && headings[place[1]]?.dataset.column === column;
      return [found[0] < 0 ? place[0] : found[0], found[1] < 0 || isSame ? place[1] : found[1]];
    });
    this.active = active;
    this.freeze();
    this.select(extent, { extend: true, focus: false });
    if (hadFocus) this.cell.focus({ preventScroll: true });
    if (this.isEditing) this.placeEditor();
  }

  // Shows what was typed until the server's answer replaces the row.
  show(cell, text) {
    cell.textContent = text;
    cell.classList.add("typed", "waiting");
    this.sources.delete(cell.parentElement);
  }

  // The number in full, as it would be typed.
  valueOf(cell) {
    const value = cell.dataset.now ?? cell.dataset.saved;
    if (!value || !cell.textContent || cell.matches(".fault, .waiting")) return cell.textContent.trim();
    return Number(value).toLocaleString(document.documentElement.lang, { useGrouping: false, maximumFractionDigits: 6 });
  }

  // With no first character, the cell's number is put in the editor and the arrows move the caret.
  edit(first) {
    if (this.cell.ariaReadOnly) return this.actions.refuse(this.cell);
    const { editor, cell } = this;
    this.original = first === undefined ? this.valueOf(cell) : null;
    editor.value = first ?? this.original;
    editor.ariaLabel = `${cell.parentElement.querySelector(".name").textContent}, ${this.headingOf(cell).lastChild.textContent}`;
    editor.hidden = false;
    this.reveal(cell);
    this.placeEditor();
    editor.focus({ preventScroll: true });
    if (first === undefined) editor.select();
  }

  placeEditor() {
    const [own, table] = [this.cell, this.table].map((one) => one.getBoundingClientRect());
    const box = { left: own.left - table.left, top: own.top - table.top, width: own.width, height: own.height };
    for (const [name, size] of Object.entries(box)) this.editor.style[name] = `${size}px`;
  }

  finish({ keep = true, everywhere = false } = {}) {
    if (!this.isEditing) return;
    const text = this.editor.value.trim();
    const hadFocus = document.activeElement === this.editor;
    this.editor.hidden = true;
    if (hadFocus) this.cell.focus({ preventScroll: true });
    if (!keep || (text === this.original && !everywhere)) return;
    const cells = everywhere ? this.block.flat().filter((cell) => !cell.ariaReadOnly) : [this.cell];
    if (text) this.actions.enter(cells.map((cell) => [cell, text]));
    else this.actions.clear(cells);
  }

  onEditorKey(event) {
    const { key, shiftKey } = event;
    const back = shiftKey ? -1 : 1;
    const caret = this.original === null ? { ArrowLeft: [0, -1], ArrowRight: [0, 1] } : {};
    const step = { Enter: [back, 0], Tab: [0, back], ArrowUp: [-1, 0], ArrowDown: [1, 0], ...caret }[key];
    const command = event.ctrlKey || event.metaKey;
    if (event.isComposing || !(step || key === "Escape" || (command && key === "s"))) return;
    event.preventDefault();
    this.finish({ keep: key !== "Escape", everywhere: command && key === "Enter" });
    if (command) this.actions.key(key, event);
    else if (step) this.move(...step);
  }

  onKey(event) {
    const { key, shiftKey } = event;
    const command = event.ctrlKey || event.metaKey;
    const row = this.cell.parentElement;
    const far = command ? Infinity : 1;
    const page = Math.floor(this.table.parentElement.clientHeight / row.offsetHeight) - 2;
    const step = {
      ArrowUp: [-far, 0], ArrowDown: [far, 0], ArrowLeft: [0, -far], ArrowRight: [0, far], PageUp: [-page, 0],
      PageDown: [page, 0], Home: [command ? -Infinity : 0, -Infinity], End: [command ? Infinity : 0, Infinity],
    }[key];
    const onHeading = this.active[1] === 0;
    const turns = { ArrowRight: "false", ArrowLeft: "true" }[key] ?? "";
    const isReleased = this.isReleased && (key === "Tab" || key === "Shift");
    this.isReleased = key === "Escape" || (isReleased && key === "Shift");
    if (key === "Tab") {
      const edge = shiftKey ? 0 : row.cells.length - 1;
      if (isReleased || this.active[1] === edge) return;
      this.move(0, shiftKey ? -1 : 1);
    } else if (key === " " && shiftKey) this.actions.lines(row);
    else if (key === "Enter" && this.cell.querySelector("a")) this.cell.querySelector("a").click();
    else if (key === " " || (onHeading && (key === "Enter" || (!shiftKey && row.ariaExpanded === turns)))) this.actions.toggle(row);
    else if (step && !event.altKey) this.move(...step, shiftKey);
    else if (key === "Enter") this.move(shiftKey ? -1 : 1, 0);
    else if (key === "F2") this.edit();
    else if (key === "Escape") this.select(this.active);
    else if (key === "Delete" || key === "Backspace") this.actions.clear(this.block.flat());
    else if (command && key === "a") this.selectAll();
    else if (command && (key === "r" || key === "d")) this.fill(key === "r");
    else if ((command || event.altKey) && !event.getModifierState("AltGraph")) {
      if (!this.actions.key(key.toLowerCase(), event)) return;
    } else if (key.length === 1) this.edit(key);
    else return;
    event.preventDefault();
    // The page around the grid has keys of its own.
    event.stopPropagation();
  }

  // From the selection's first column or row; a single cell fills the rest of its row.
  fill(isRight) {
    let block = this.block.filter(([cell]) => !cell.parentElement.dataset.line);
    if (isRight && block[0]?.length === 1) {
      block = block.map(([cell]) => [...cell.parentElement.cells].slice(cell.cellIndex).filter((one) => !one.matches(".year")));
    }
    const pairs = block.flatMap((cells) => cells.map((cell, at) => [cell, isRight ? cells[0] : block[0][at]]));
    const filled = pairs.filter(([cell, source]) => cell !== source && !cell.ariaReadOnly && source.matches("td"));
    this.actions.paste(filled.map(([cell, source]) => [cell, this.valueOf(source)]));
  }

  onPointer(event) {
    const cell = event.target.closest("tbody :is(td, th)");
    if (!cell || event.button) return;
    this.finish();
    // A finger has no double click: it taps the selected cell again.
    this.isSecondTap = event.pointerType === "touch" && cell === this.cell && cell.matches("td");
    this.select(this.placeOf(cell), { extend: event.shiftKey, focus: event.pointerType !== "touch" });
    if (event.pointerType !== "touch") event.preventDefault();
  }

  onDrag(event) {
    const cell = event.target.closest("tbody td");
    if (cell && event.buttons === 1 && event.pointerType === "mouse" && this.hasFocus) this.select(this.placeOf(cell), { extend: true });
  }

  onClick({ target }) {
    if (target.matches("a")) return;
    const heading = target.closest("tbody th");
    if (target.matches("[data-lines]")) this.actions.lines(heading.parentElement);
    else if (heading) this.actions.toggle(heading.parentElement);
    else if (this.isSecondTap) this.edit();
    if (!this.isEditing) this.cell.focus({ preventScroll: true });
  }

  // Lines between the rows are left out, as they are when pasting.
  onCopy(event) {
    const isLine = ([cell]) => "line" in cell.parentElement.dataset;
    const block = this.block.every(isLine) ? this.block : this.block.filter((cells) => !isLine(cells));
    const text = (cell) => cell.querySelector(".name, .key")?.textContent ?? this.valueOf(cell).replace("−", "-");
    event.clipboardData.setData("text/plain", block.map((cells) => cells.map(text).join("\t")).join("\n"));
    event.preventDefault();
  }

  onPaste(event) {
    event.preventDefault();
    const texts = event.clipboardData.getData("text/plain").replace(/(\r?\n)+$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    const size = [texts.length, Math.max(...texts.map((line) => line.length))];
    const isRow = (cells) => !cells[0].parentElement.dataset.line;
    const corner = this.block[0][0];
    if (!isRow([corner]) || !this.headingOf(corner).dataset.column) return this.actions.refuse(corner);
    let block = this.block.filter(isRow);
    if (block.flat().length === 1) {
      const [top, left] = this.placeOf(corner);
      const rows = [...this.body.rows].slice(top).map((row) => [...row.cells].slice(left, left + size[1]));
      block = rows.filter(isRow).slice(0, size[0]);
    }
    // A paste must not run on from the periods into the year.
    block = block.map((cells) => cells.filter((cell, at) => !at || !cell.matches(".year")));
    if (block.length % size[0] || block[0].length % size[1]) {
      this.marked.push(...block.flat());
      for (const cell of block.flat()) cell.classList.add("misfit");
      return this.actions.misfit(...size);
    }
    const pairs = block.flatMap((cells, down) => cells.map((cell, across) => [cell, texts[down % size[0]][across % size[1]] ?? ""]));
    this.actions.paste(pairs);
  }
};
