// Long tables sort by any column and filter by any words. Each keeps its choice when its figures are refreshed.
"use strict";
{
  const FEWEST_ROWS = 10;
  const choices = new Map();
  const inWords = new Intl.Collator("en-GB", { numeric: true });

  // A cell's own figure, without any small print after it.
  const keyOf = (cell) => {
    const text = cell.querySelector("small") ? cell.firstChild.textContent.trim() : cell.textContent.trim();
    if (!cell.matches(".n, .none")) return text;
    return Number.parseFloat(text.replace(/[£,+%]/g, ""));
  };
  const isBlank = (key) => key === "" || Number.isNaN(key);

  function sort(table, rows, { column, direction }) {
    [...table.tHead.rows[0].cells].forEach((heading, n) => (heading.ariaSort = n === column ? direction : null));
    const sign = direction === "descending" ? -1 : 1;
    const inOrder = ([a], [b]) => isBlank(a) - isBlank(b) || sign * (typeof a === "number" ? a - b : inWords.compare(a, b));
    const sorted = direction ? rows.map((row) => [keyOf(row.cells[column]), row]).sort(inOrder).map(([, row]) => row) : rows;
    table.tBodies[0].append(...sorted);
  }

  function filter(rows, words, tally) {
    const wanted = words.toLowerCase().split(/\s+/).filter(Boolean);
    // A number on its own, as in "band 2", is looked for only among the words, or it would match most figures.
    const matches = (row) => {
      const cells = [...row.cells];
      const said = cells.filter((cell) => !cell.matches(".n, .none")).map((cell) => cell.textContent.toLowerCase()).join(" ");
      const all = cells.map((cell) => cell.textContent.toLowerCase()).join(" ");
      return wanted.every((word) => (/^\d{1,2}$/.test(word) ? said : all).includes(word));
    };
    for (const row of rows) row.hidden = !matches(row);
    tally.textContent = wanted.length ? `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows` : "";
  }

  function addSorting(table, name, rows, choice) {
    [...table.tHead.rows[0].cells].forEach((heading, column) => {
      const button = Object.assign(document.createElement("button"), { type: "button", className: "sort", id: `sort ${name} ${column}`.replaceAll(" ", "-") });
      button.append(...heading.childNodes);
      heading.append(button);
      button.addEventListener("click", () => {
        const now = choice.column === column ? choice.direction : null;
        choice.column = column;
        choice.direction = now === null ? "ascending" : now === "ascending" ? "descending" : null;
        sort(table, rows, choice);
      });
    });
    if (choice.direction && choice.column < rows[0].cells.length) sort(table, rows, choice);
  }

  function addFilter(table, name, rows, choice) {
    const box = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter", value: choice.words, ariaLabel: `Filter ${name}` });
    const tally = Object.assign(document.createElement("span"), { role: "status" });
    const tools = Object.assign(document.createElement("div"), { className: "filter" });
    const frame = table.closest(".scroll") || table;
    tools.append(tally, box);
    if (frame.previousElementSibling?.matches("h2")) {
      const title = frame.previousElementSibling;
      frame.before(Object.assign(document.createElement("div"), { className: "heading" }));
      frame.previousElementSibling.append(title);
    }
    if (frame.previousElementSibling?.matches(".heading")) frame.previousElementSibling.append(tools);
    else frame.before(Object.assign(tools, { className: "filter alone" }));
    box.addEventListener("input", () => filter(rows, (choice.words = box.value), tally));
    if (choice.words) filter(rows, choice.words, tally);
  }

  function equip() {
    for (const table of document.querySelectorAll("table.data:not(.steps, [data-equipped]):has(> thead)")) {
      const rows = [...table.tBodies[0].rows];
      const name = table.ariaLabel || table.closest("[aria-label]")?.ariaLabel;
      const isRegular = rows.every((row) => row.cells.length === table.tHead.rows[0].cells.length);
      if (rows.length < FEWEST_ROWS || !name || !isRegular || table.querySelector("input, select")) continue;
      table.dataset.equipped = "";
      if (!choices.has(name)) choices.set(name, { words: "", column: null, direction: null });
      addSorting(table, name, rows, choices.get(name));
      addFilter(table, name, rows, choices.get(name));
    }
  }

  document.addEventListener("shown", equip);
  equip();
}
