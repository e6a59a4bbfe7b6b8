// The worksheet's view, which the address holds: the toolbar, its menus, and which rows are open.
"use strict";

(() => {
  Consensa.sheetView = (root, onChange) => {
    const find = (selector) => root.querySelector(selector);
    const { address } = root.dataset;
    const isPage = "page" in root.dataset;
    const toolbar = find("[data-view]");
    const query = new URLSearchParams(root.dataset.query);
    let levelOrder = new FormData(toolbar).getAll("rows");
    const listed = (name) => (query.get(name) ?? "").split(",").filter(Boolean);

    function change(values) {
      for (const [name, value] of Object.entries(values)) {
        if (value === null) query.delete(name);
        else query.set(name, value);
      }
      const text = `${query}`.replaceAll("%2C", ",");
      if (isPage) history.replaceState(null, "", `?${text}`);
      for (const one of document.querySelectorAll("[data-view-address]")) one.action = `${address}views/?${text}`;
      document.querySelector("[data-download]")?.setAttribute("href", `?export=xlsx&${text}`);
      find("[data-whole-page]")?.setAttribute("href", `${address}?${text.replace(/(^|&)embed=[^&]*/, "")}`);
      showToolbar();
      onChange();
    }

    function showToolbar() {
      const filters = [...find("[data-filters]").querySelectorAll("select, input")];
      find("[data-filters]").classList.toggle("is-set", filters.some((one) => (one.matches("select") ? one.value : one.checked)));
      const levels = [...toolbar.querySelectorAll("[name=rows]")].filter((one) => one.value);
      find("[data-order]").textContent = levels.map((one) => one.selectedOptions[0].text).join(" › ");
      find(".sheet-detail")?.toggleAttribute("hidden", query.has("hide"));
    }

    const joined = (keys) => keys.join(",") || null;
    const without = (name, key) => listed(name).filter((one) => one !== key);
    const freshRows = { open: null, shut: null, more: null, depth: null };

    function toggle(row) {
      const key = row.dataset.row;
      if (row.dataset.line === "more") change({ more: joined([...listed("more"), key]) });
      else if (row.ariaExpanded && row.ariaLevel !== "1") {
        const [to, from] = row.ariaExpanded === "true" ? ["shut", "open"] : ["open", "shut"];
        change({ [to]: joined([...without(to, key), key]), [from]: joined(without(from, key)) });
      }
    }

    function toggleLines({ dataset: { row }, parentElement: body }) {
      const keys = query.has("show") ? listed("show") : [body.rows[0].dataset.row];
      change({ show: (keys.includes(row) ? keys.filter((one) => one !== row) : [...keys, row]).join(",") });
    }

    function readToolbar({ target }) {
      const { name } = target;
      // Choosing a level that stands elsewhere moves it here.
      if (name === "rows") {
        const selects = [...toolbar.querySelectorAll("[name=rows]")];
        const order = levelOrder.filter((one) => one && one !== target.value);
        order.splice(selects.indexOf(target), target.value ? 0 : 1, ...(target.value ? [target.value] : []));
        selects.forEach((select, at) => (select.value = order[at] ?? ""));
        levelOrder = order;
      }
      const value = new FormData(toolbar).getAll(name).filter(Boolean).join(",");
      change({ ...(name === "rows" || name === "q" ? freshRows : {}), [name]: value || (name === "lines" ? "" : null) });
    }

    toolbar.addEventListener("input", readToolbar);
    toolbar.addEventListener("submit", (event) => event.preventDefault());
    showToolbar();
    return { query, toggle, toggleLines, expandTo: (depth) => change({ ...freshRows, depth }) };
  };

  const closeMenus = (except) => document.querySelectorAll(".menu[open]").forEach((menu) => (menu.open = menu.contains(except)));
  document.addEventListener("pointerdown", ({ target }) => closeMenus(target));
  document.addEventListener("focusin", ({ target }) => target.closest("[role=treegrid], .menu") && closeMenus(target));
  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape") return;
    target.closest(".menu")?.querySelector("summary").focus();
    closeMenus(null);
  });
})();
