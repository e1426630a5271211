// The grid of inputs behaves as a spreadsheet's does. Each edit is sent as text, and the server does all the rest.
"use strict";
{
  const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0] };
  let queue = Promise.resolve(); // Each edit builds on the last one's changes, so they go one at a time.
  let waiting = 0;
  let pressed = Promise.resolve(); // A reply must not replace a link while it is being clicked.
  let currentId = "";

  const boxes = () => [...document.querySelectorAll(".values input")];
  const isBox = (element) => element.matches?.(".values input");
  const current = () => $(currentId) || boxes()[0];
  const placeOf = (box) => box.id.split("-").slice(1).map(Number);
  const make = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });

  function describe() {
    const box = current();
    if (!box) return;
    const { what, exact, unit, was, source, message, refusal } = box.parentElement.dataset;
    const facts = [make("strong", "", what), make("span", "exact", `${exact || "Blank"} ${unit === "%" ? "" : unit}`)];
    if (was) facts.push(make("span", "", `was ${was}`));
    if (/^('.*'|\w+)![A-Z]+\d+$/.test(source)) {
      const href = `${$("cell-bar").dataset.repair}&at=${encodeURIComponent(source)}`;
      facts.push(Object.assign(make("a", "", source), { href, id: "cell-source" }));
    } else if (source) facts.push(make("span", "", source));
    const line = make("div", "", "");
    line.append(...facts);
    $("cell-bar").replaceChildren(line, make("p", refusal ? "refusal" : "", refusal || message));
    for (const cell of document.querySelectorAll(".values .current")) cell.classList.remove("current");
    box.parentElement.classList.add("current");
  }

  function listRefusals() {
    const refused = boxes().filter((box) => box.ariaInvalid === "true").map((box) => box.parentElement.dataset.refusal);
    const more = refused.length > 3 ? [`${refused.length - 3} more are marked in red.`] : [];
    const lines = [...refused.slice(0, 3), ...more].map((text) => make("p", "notice problem", `Not taken. ${text}`));
    if (lines.map((line) => line.textContent).join("") !== $("refusals").textContent) $("refusals").replaceChildren(...lines);
  }

  // Back to the value that is in force.
  function revert(box) {
    box.value = box.defaultValue;
    box.ariaInvalid = null;
    for (const state of ["typing", "editing"]) delete box.dataset[state];
    delete box.parentElement.dataset.refusal;
    if (box === document.activeElement) box.select();
  }

  // The cells stay in place, so that whatever is being typed in one, or was refused in one, is not lost.
  function updateCell(box, fresh) {
    const cell = box.parentElement;
    const { refusal, typed, ...facts } = fresh.dataset;
    const isHeld = "typing" in box.dataset || "editing" in box.dataset || Number(box.dataset.sent) > 0;
    Object.assign(cell.dataset, facts);
    cell.className = fresh.className;
    const text = box.value;
    box.defaultValue = fresh.firstElementChild.defaultValue;
    if (isHeld || (refusal === undefined && box.ariaInvalid)) {
      if (box.value !== text) box.value = text;
    } else if (refusal) {
      Object.assign(box, { value: typed, ariaInvalid: "true" });
      cell.dataset.refusal = refusal;
      if (box === document.activeElement) box.select();
    } else revert(box);
  }

  function update(page, address) {
    keepingPlace(() => {
      for (const fresh of page.querySelectorAll(".values .value")) if ($(fresh.id)) updateCell($(fresh.id).firstElementChild, fresh);
      $("values").dataset.edit = page.getElementById("values").dataset.edit;
      $("cell-bar").dataset.repair = page.getElementById("cell-bar").dataset.repair;
      $("task").action = page.getElementById("task").getAttribute("action");
      takeFrom(page, "[data-follows], [data-edited], #changes-field");
    });
    const changes = (search) => new URLSearchParams(search).get("changes");
    history[changes(address.search) === changes(location.search) ? "replaceState" : "pushState"](null, "", address);
    shownSearch = location.search;
    $("announcement").textContent = `${document.querySelector("#effect .heading h2").textContent}. ${$("effect-bill")?.innerText ?? ""}`;
    document.dispatchEvent(new CustomEvent("shown", { detail: { whole: false } }));
  }

  function edit(fields, box) {
    const countSent = (more) => box && (box.dataset.sent = Number(box.dataset.sent ?? 0) + more);
    const body = new URLSearchParams($("every-year")?.checked ? { ...fields, every_year: "1" } : fields);
    waiting += 1;
    countSent(1);
    $("result").ariaBusy = "true";
    queue = queue.then(async () => {
      try {
        const reply = await fetch($("values").dataset.edit, { method: "POST", body });
        const page = new DOMParser().parseFromString(await reply.text(), "text/html");
        await pressed;
        countSent(-1);
        if (page.getElementById("values")) update(page, new URL(reply.headers.get("Content-Location"), location));
        else if (page.querySelector("main")) show(page, null, "");
        else showFailure(NO_ANSWER);
      } catch {
        showFailure(NO_ANSWER);
      } finally {
        waiting -= 1;
        if (!waiting) $("result").ariaBusy = null;
      }
    });
  }

  function commit(box) {
    const wasTyped = "typing" in box.dataset;
    const wasOpened = "editing" in box.dataset;
    for (const state of ["typing", "editing"]) delete box.dataset[state];
    if (wasTyped) edit({ do: "type", at: placeOf(box).join("-"), text: box.value }, box);
    else if (wasOpened && !box.ariaInvalid) revert(box);
  }

  // To the next cell in that direction that can be typed in, or as near to it as the table goes.
  function move(box, [down, across]) {
    const [row, column] = placeOf(box);
    const ahead = boxes().filter((other) => {
      const [r, c] = placeOf(other);
      return down ? c === column && (r - row) * down > 0 : r === row && (c - column) * across > 0;
    });
    if (down + across < 0) ahead.reverse();
    commit(box);
    (ahead.slice(0, Math.abs(down + across)).at(-1) || box).focus();
    document.activeElement.select();
  }

  // As with F2 in Excel: the value to all its digits, and the arrow keys move within it.
  function open(box) {
    if (!("typing" in box.dataset) && !box.ariaInvalid) box.value = box.parentElement.dataset.exact;
    box.dataset.editing = "";
    box.setSelectionRange(box.value.length, box.value.length);
  }

  function scale() {
    const fields = { do: "scale", at: placeOf(current()).join("-"), part: $("scale-part").value, percentage: $("scale-by").value };
    edit($("scale-units")?.checked ? { ...fields, only_units: "1" } : fields);
  }

  function copyTable(button) {
    const textOf = (cell) => cell.dataset.exact ?? (cell.matches("th") ? cell.textContent : "");
    const lines = [...document.querySelector(".values").rows].map((row) => [...row.querySelectorAll(":scope > :not(.about)")].map(textOf).join("\t"));
    navigator.clipboard.writeText(lines.join("\r\n")).then(() => (button.textContent = "Copied"));
  }

  function keyInCell(event) {
    const { target: box, key } = event;
    const isOpen = "editing" in box.dataset;
    if (key === "Enter") move(box, [event.shiftKey ? -1 : 1, 0]);
    else if (key in STEPS && !event.altKey && !(isOpen && STEPS[key][1])) move(box, STEPS[key]);
    else if (key === "F2") open(box);
    else if (key === "Escape") {
      revert(box);
      describe();
      listRefusals();
    } else if (key === "Delete" && !isOpen && !("typing" in box.dataset)) edit({ do: "type", at: placeOf(box).join("-"), text: "" }, box);
    else return;
    event.preventDefault();
  }

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const hasItsOwnUndo = isBox(target) ? "typing" in target.dataset : target.matches("input[type=text], input[type=search]");
    if (key.toLowerCase() === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey && !hasItsOwnUndo && $("values")) {
      event.preventDefault();
      edit({ do: "undo" });
    } else if (isBox(target)) keyInCell(event);
    else if (key === "Enter" && target.id === "scale-by") scale();
  });

  document.addEventListener("input", ({ target }) => isBox(target) && (target.dataset.typing = ""));
  document.addEventListener("dblclick", ({ target }) => isBox(target) && open(target));
  document.addEventListener("focusout", ({ target }) => isBox(target) && document.hasFocus() && commit(target));
  document.addEventListener("focusin", ({ target }) => {
    if (!isBox(target)) return;
    currentId = target.id;
    if (!("typing" in target.dataset)) target.select();
    describe();
  });

  document.addEventListener("mousedown", (event) => {
    const box = event.target.closest(".values .value")?.firstElementChild;
    if (!box || (event.target === box && ("editing" in box.dataset || "typing" in box.dataset))) return;
    event.preventDefault(); // A click picks the whole cell, so that typing replaces it.
    box.focus();
  });

  document.addEventListener("paste", (event) => {
    const box = event.target;
    const text = event.clipboardData.getData("text/plain");
    if (!isBox(box) || ("editing" in box.dataset && !/[\t\n]/.test(text.trim()))) return;
    event.preventDefault();
    revert(box);
    edit({ do: "paste", at: placeOf(box).join("-"), text });
  });

  document.addEventListener("copy", (event) => {
    const box = document.activeElement;
    if (!isBox(box) || "editing" in box.dataset || "typing" in box.dataset || box.ariaInvalid) return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", box.parentElement.dataset.exact);
  });

  document.addEventListener("pointerdown", ({ target }) => {
    if (!target.closest("a, button")) return;
    pressed = new Promise((release) => {
      for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => setTimeout(release), { once: true });
    });
  });

  // A link or a button holds the address from before any edit that is on its way, so its click waits for that.
  function clickAfterEdits(event) {
    const control = event.target.closest("a[href^='/'], button:not([data-undo], #scale, .sort), #task input");
    if (!control || !waiting) return;
    event.preventDefault();
    event.stopPropagation();
    const isIts = (other) => (control.id ? other.id === control.id : other.textContent === control.textContent);
    queue.then(() => (control.isConnected ? control : [...document.querySelectorAll(control.tagName)].find(isIts))?.click());
  }
  document.addEventListener("click", clickAfterEdits, true);

  document.addEventListener("change", (event) => {
    if (!waiting || event.target.form?.id !== "task") return;
    event.stopPropagation();
    queue.then(() => send($("task"), { whole: event.target.matches("[data-whole]") }));
  }, true);

  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-undo]")) edit({ do: "undo", edit: target.dataset.undo });
    else if (target.id === "scale") scale();
    else if (target.id === "copy-table") copyTable(target);
  });

  function shown() {
    if (!$("values")) return;
    describe();
    listRefusals();
  }
  document.addEventListener("shown", ({ detail }) => {
    if (detail.whole) currentId = "";
    shown();
  });
  shown();
}
