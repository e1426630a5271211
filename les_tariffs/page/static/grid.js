// Repair: the user's sheet beside the pairs. A cell or range is picked on it as in Excel.
"use strict";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-15, 0], PageDown: [15, 0] };

function startGrid() {
  const grid = $("grid");
  if (!grid) return;
  const rows = [...grid.tBodies[0].rows];
  const named = (address) => $(`cell-${address}`);
  const address = (cell) => cell.id.slice("cell-".length);
  const position = (cell) => [cell.parentElement.sectionRowIndex, cell.cellIndex];
  let anchor = named(grid.dataset.focus);
  let active = anchor;
  let dragging = false;

  function corners() {
    const [[r1, c1], [r2, c2]] = [position(anchor), position(active)];
    return [Math.min(r1, r2), Math.min(c1, c2), Math.max(r1, r2), Math.max(c1, c2)];
  }

  function range() {
    const [top, left, bottom, right] = corners();
    return [...new Set([rows[top].cells[left], rows[bottom].cells[right]])].map(address).join(":");
  }

  function select(cell, extend) {
    active = cell;
    if (!extend) anchor = cell;
    const [top, left, bottom, right] = corners();
    for (const old of grid.querySelectorAll("[aria-selected]")) old.removeAttribute("aria-selected");
    for (const row of rows.slice(top, bottom + 1)) {
      for (const one of [...row.cells].slice(left, right + 1)) one.setAttribute("aria-selected", "true");
    }
    grid.setAttribute("aria-activedescendant", cell.id);
    $("cell-name").textContent = range();
    $("cell-text").textContent = [cell.textContent, cell.title].filter(Boolean).join("  ·  ");
  }

  function pick() {
    if (!$("cells")) return;
    $("cells").value = grid.dataset.prefix + range();
    send($("pick"));
  }

  grid.addEventListener("mousedown", (event) => {
    const cell = event.target.closest("td");
    if (!cell || event.button) return;
    dragging = true;
    select(cell, event.shiftKey);
  });
  grid.addEventListener("mouseover", (event) => {
    const cell = event.target.closest("td");
    if (cell && dragging) select(cell, true);
  });
  document.onmouseup = () => {
    if (dragging) pick();
    dragging = false;
  };
  grid.addEventListener("keydown", (event) => {
    const step = STEPS[event.key];
    if (!step && event.key !== "Enter") return;
    event.preventDefault();
    if (!step) {
      document.addEventListener("shown", () => $("use")?.focus(), { once: true });
      return pick();
    }
    const [row, column] = position(active);
    const cells = rows[Math.max(0, Math.min(rows.length - 1, row + step[0]))].cells;
    select(cells[Math.max(1, Math.min(cells.length - 1, column + step[1]))], event.shiftKey);
    active.scrollIntoView({ block: "nearest", inline: "nearest" });
  });

  const typed = $("cells")?.value || "";
  const [first, last] = typed.startsWith(grid.dataset.prefix) ? typed.slice(grid.dataset.prefix.length).split(":") : [];
  const frame = grid.parentElement;
  function reveal(cell) {
    frame.scrollTop = cell.offsetTop - frame.clientHeight / 3;
    frame.scrollLeft = cell.offsetLeft + cell.offsetWidth - frame.clientWidth * 0.85;
  }
  reveal(anchor);
  grid.addEventListener("goto", ({ detail }) => {
    select(named(detail), false);
    reveal(active);
  });
  const tab = document.querySelector(".sheet [aria-current]");
  tab.parentElement.scrollLeft = tab.offsetLeft - tab.parentElement.clientWidth / 2;
  // While an input waits to be picked, a highlighted cell would look as if it had been.
  if (named(first)) select(named(first), false);
  else if (!$("cells")) select(anchor, false);
  if (named(first) && named(last)) select(named(last), true);
}

// Only the sheet is replaced, so that pairs not yet accepted stay as they were chosen.
let latestSheet = "";
async function showSheet(address) {
  latestSheet = address;
  const text = await fetch(address).then((reply) => reply.text(), () => "");
  const sheet = new DOMParser().parseFromString(text, "text/html").getElementById("sheet");
  if (!sheet || latestSheet !== address || !$("sheet")) return;
  const focused = document.activeElement.id;
  $("sheet").replaceWith(sheet);
  if (document.activeElement === document.body) ($(focused) || $("grid")).focus({ preventScroll: true });
  startGrid();
}

function showCell(link) {
  const [, prefix, name] = new URL(link.href).searchParams.get("at").match(/^(.*!|)(.*)$/);
  const isOnShow = $("grid").dataset.prefix === prefix && $(`cell-${name}`) && link.matches(".where");
  if (!isOnShow) return showSheet(link.href);
  latestSheet = "";
  $("grid").dispatchEvent(new CustomEvent("goto", { detail: name }));
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("[data-shows-sheet]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  event.stopPropagation();
  showCell(link);
}, true);

// The sheet follows the pair that is being looked at, whether by mouse or by keyboard.
let following = null;
document.addEventListener("focusin", ({ target }) => {
  const link = target.closest?.(".pairs tr")?.querySelector(".where");
  clearTimeout(following);
  if (link && link !== target) following = setTimeout(() => link.isConnected && showCell(link), 250);
});

function choose(select, value, remark) {
  select.title = select.dataset.chosen = select.value = value;
  select.closest("tr").className = "changed-pair";
  Object.assign($(select.getAttribute("aria-describedby")), { className: "quiet", textContent: remark });
}

// Years run on from the one chosen. In a list, the word that had the chosen meaning takes the one given up.
document.addEventListener("change", ({ target }) => {
  if (!target.matches(".pairs select")) return;
  const tab = $("result").dataset.tab;
  const all = [...target.form.querySelectorAll(".pairs select")];
  const givenUp = target.dataset.chosen;
  choose(target, target.value, "");
  target.dataset.byUser = "";
  // What was tried against the workbook's tariffs is no longer what is on show.
  const tried = target.form.querySelector(".notice.good");
  const untried = "The proposals reproduced the workbook's own tariffs. Your changes will be tried when you accept them.";
  if (tried) Object.assign(tried, { className: "notice unchecked", textContent: untried });
  if (!target.selectedOptions[0].closest("optgroup")) return;
  const untouched = all.filter((select) => !("byUser" in select.dataset));
  if (tab === "years") {
    for (const select of untouched) {
      const year = target.options[target.selectedIndex + all.indexOf(select) - all.indexOf(target)];
      if (year?.closest("optgroup")) choose(select, year.value, "Counted on from the year that you chose.");
    }
  } else if (!["headings", "others"].includes(tab)) {
    // Arrow keys pass through every meaning on the way to the right one, so the last swap is first put back.
    const last = target.swappedWith;
    const before = (target.dataset.proposed ??= givenUp);
    if (last && !("byUser" in last.dataset)) choose(last, givenUp, "");
    target.swappedWith = untouched.find((select) => select.value === target.value);
    if (!target.swappedWith) return;
    choose(target.swappedWith, before, `Swapped with “${target.labels[0].textContent}”.`);
    const said = `“${target.swappedWith.labels[0].textContent}” had this meaning, and now has ${before ? `“${before}”` : "none"}. Check it too.`;
    Object.assign($(target.getAttribute("aria-describedby")), { className: "doubt", textContent: said });
    $("announcement").textContent = said;
  }
});

let shownTab = $("result")?.dataset.tab;
document.addEventListener("shown", (event) => {
  if (!event.detail.whole) return;
  startGrid();
  if (shownTab !== $("result")?.dataset.tab) scrollTo(0, 0);
  shownTab = $("result")?.dataset.tab;
});
startGrid();
