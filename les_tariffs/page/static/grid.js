// Pick a cell or a range on the user's sheet as in Excel: drag, Shift and click, or Shift and the arrow keys.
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
  frame.scrollTop = anchor.offsetTop - frame.clientHeight / 3;
  frame.scrollLeft = anchor.offsetLeft + anchor.offsetWidth - frame.clientWidth * 0.85;
  const tab = document.querySelector(".sheet [aria-current]");
  tab.parentElement.scrollLeft = tab.offsetLeft - tab.parentElement.clientWidth / 2;
  // While an input waits to be picked, a highlighted cell would look as if it had been.
  if (named(first)) select(named(first), false);
  else if (!$("cells")) select(anchor, false);
  if (named(first) && named(last)) select(named(last), true);
}

document.addEventListener("shown", (event) => event.detail.whole && startGrid());
startGrid();
