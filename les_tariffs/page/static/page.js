// Drag and drop, refreshing in place, and progress. Every address also works as a plain page.
"use strict";

const $ = (id) => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");
let pending = null;
let typing = null;
let shownSearch = location.search;
const NO_ANSWER = "les-tariffs did not answer. Check that its window is still open, and reload this page.";

function showProgress(text, fraction) {
  const bar = $("progress").firstElementChild;
  if (fraction === undefined) bar.removeAttribute("value");
  else bar.value = fraction;
  $("progress").lastElementChild.textContent = text;
  $("progress").hidden = false;
}

function hideProgress() {
  $("progress").hidden = true;
  document.body.classList.remove("busy");
}

// Figures that no longer follow from the settings must not stay on show.
function showFailure(text) {
  const notice = Object.assign(document.createElement("p"), { className: "notice problem", textContent: text });
  notice.setAttribute("role", "alert");
  const form = $("task");
  if (form && $("result").contains(form)) $("result").prepend(notice);
  else $("result").replaceChildren(notice);
}

function markMovements(before) {
  const number = (text) => Number(text.replace(/[£,]/g, ""));
  let moved = 0;
  for (const cell of document.querySelectorAll("[data-key]")) {
    const was = before.get(cell.dataset.key);
    if (was === undefined || was === cell.textContent) continue;
    cell.dataset.moved = number(cell.textContent) > number(was) ? "▲" : "▼";
    cell.title = `Was ${was}`;
    moved += 1;
  }
  $("announcement").textContent = before.size ? `Updated: ${moved} figures moved.` : "Updated.";
}

// Make a change to the page, keeping the focus, what was open, and how far panes were scrolled.
function keepingPlace(change) {
  const focused = document.activeElement.id;
  const opened = [...document.querySelectorAll("details[open][id]")].map((details) => details.id);
  const scrolled = [...document.querySelectorAll("[data-keeps-scroll]")].map((x) => [x.id, x.ariaLabel, x.scrollTop]);
  change();
  for (const id of opened) $(id)?.setAttribute("open", "");
  for (const [id, label, top] of scrolled) if ($(id)?.ariaLabel === label) $(id).scrollTop = top;
  if (document.activeElement === document.body) ($(focused) || $("result")).focus({ preventScroll: true });
}

// Replace each element that matches with its namesake in the new page.
function takeFrom(page, selector) {
  for (const old of document.querySelectorAll(selector)) {
    const fresh = page.getElementById(old.id);
    if (fresh) old.replaceWith(fresh);
  }
}

// Take one region from the new page, or with no region all of it. Only a new step is one that Back undoes.
function show(page, address, region, sameStep) {
  const scripts = (of) => [...of.scripts].map((script) => script.getAttribute("src")).join();
  if (address && scripts(page) !== scripts(document)) {
    // No address holds a refusal, so it would be lost on the way. It is shown where the user is.
    const refusal = page.getElementById("refused");
    if (!refusal) return location.assign(address);
    $("refused")?.remove();
    $("name-a-case").after(refusal);
    return refusal.scrollIntoView({ block: "nearest" });
  }
  address ??= location.href; // A message about a failure has no address of its own.
  const samePage = new URL(address).pathname === location.pathname;
  const fresh = samePage && region && $(region) && page.getElementById(region);
  const partly = fresh && page.getElementById("task") && !fresh.querySelector("#task");
  const before = new Map([...document.querySelectorAll("[data-key]")].map((x) => [x.dataset.key, x.textContent]));
  const selector = partly ? `#${region}` : "main";
  document.title = page.title;
  keepingPlace(() => {
    if (partly) $("task").action = page.getElementById("task").getAttribute("action");
    document.querySelector(selector).replaceWith(page.querySelector(selector));
    takeFrom(page, "[data-follows]");
  });
  if (!samePage) scrollTo(0, 0);
  if (address !== location.href) history[partly || sameStep ? "replaceState" : "pushState"](null, "", address);
  shownSearch = location.search;
  markMovements(partly ? before : new Map());
  document.dispatchEvent(new CustomEvent("shown", { detail: { whole: !partly } }));
}

function request(address, body, region, sameStep) {
  pending?.abort();
  clearTimeout(typing);
  const call = (pending = new XMLHttpRequest());
  const work = crypto.randomUUID();
  const started = Date.now();
  let sent = body ? 0 : 1;
  const ticker = setInterval(async () => {
    document.body.classList.add("busy");
    if (sent < 1) return showProgress("Copying your files", sent);
    const doing = await fetch(`/progress?token=${token}&work=${work}`).then((reply) => reply.text(), () => "");
    const seconds = Math.round((Date.now() - started) / 1000);
    if (pending === call) showProgress(`${doing || "Working"}… ${seconds > 1 ? `${seconds} s` : ""}`);
  }, 400);
  call.upload.onprogress = (event) => (sent = event.loaded / event.total);
  call.upload.onload = () => (sent = 1);
  call.onload = () => {
    const answered = new URL(call.getResponseHeader("Content-Location") || call.responseURL, location).href;
    if (call.response?.querySelector("main")) show(call.response, call.status < 400 ? answered : null, region, sameStep);
    else showFailure("This tab is from an earlier start of les-tariffs. Open the address that it printed last.");
  };
  call.onerror = () => showFailure("les-tariffs did not answer, or a file could not be read. Check that its window is still open, and reload this page.");
  call.onloadend = () => {
    clearInterval(ticker);
    if (pending === call) pending = null;
    hideProgress();
  };
  call.open(body ? "POST" : "GET", address);
  call.responseType = "document";
  call.setRequestHeader("X-Work", work);
  call.send(body);
}

// Values on show for an earlier pick must not be taken for this one's.
const outdatePreview = (form) => form.querySelector("#use")?.setAttribute("disabled", "");

function send(form, { button, whole } = {}) {
  const body = new FormData(form, button);
  outdatePreview(form);
  const files = [...body.values()].filter((value) => value instanceof File && value.name);
  const limit = Number(document.body.dataset.maxUploadMb);
  const most = Number(document.body.dataset.maxFiles);
  if (files.length > most || files.reduce((bytes, file) => bytes + file.size, 0) > limit * 1e6) {
    for (const input of form.querySelectorAll("[type=file]")) input.value = "";
    const passed = files.length > most ? `${most} files` : `${limit} MB`;
    return showFailure(`That is more than the limit of ${passed} at a time. Add fewer or smaller files.`);
  }
  for (const [name, file] of [...body]) if (files.includes(file)) body.append(`${name}:name`, file.name);
  const region = form.dataset.refresh || ($("result").contains(form) ? "" : "result");
  request(form.action, body, whole || files.length || button?.name ? "" : region);
}

document.addEventListener("submit", (event) => {
  if (event.target.id === "stop" && !$("save-work")) return;
  event.preventDefault();
  if (event.target.id === "stop") $("stopping").showModal();
  else send(event.target, { button: event.submitter });
});

$("stopping").addEventListener("click", async ({ target }) => {
  if (!target.value) return;
  $("stopping").close();
  if (target.value === "cancel" || (target.value === "save" && !(await download($("save-work"))))) return;
  // The tab stays where it is, since leaving it could cancel a download that the browser is still asking about.
  const said = await fetch($("stop").action, { method: "POST" }).then((reply) => reply.text(), () => NO_ANSWER);
  const next = target.value === "save" ? " To carry on, start it again and drop the saved file on its start page." : "";
  document.querySelector("header").remove();
  document.querySelector("main").replaceChildren(Object.assign(document.createElement("p"), { className: "empty", textContent: said + next }));
});

document.addEventListener("change", ({ target }) => {
  if (!target.form || target.matches("[data-as-typed], [data-no-refresh]")) return;
  send(target.form, { whole: target.matches("[data-whole]") });
});

document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-as-typed]")) return;
  clearTimeout(typing);
  outdatePreview(target.form);
  typing = setTimeout(() => send(target.form), 200);
});

// Fetched first, so that a slow workbook shows progress. The answer is whether it came.
async function download(link) {
  showProgress("Writing the file…");
  try {
    const reply = await fetch(link.href);
    if (!reply.ok) {
      location.assign(link.href);
      return false;
    }
    const href = URL.createObjectURL(await reply.blob());
    Object.assign(document.createElement("a"), { href, download: decodeURIComponent(link.pathname.split("/").pop()) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    return true;
  } catch {
    showFailure(NO_ANSWER);
    return false;
  } finally {
    hideProgress();
  }
}

document.addEventListener("click", (event) => {
  const copy = event.target.closest("[data-copy]");
  if (copy) navigator.clipboard.writeText($(copy.dataset.copy).textContent).then(() => (copy.textContent = "Copied"));
  const link = event.target.closest("a[href^='/']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (link.matches("[data-download], [data-in-place]")) event.preventDefault();
  if (link.matches("[data-download]")) download(link);
  else if (link.matches("[data-in-place]")) request(link.href, null, "", link.dataset.inPlace === "same-step");
  else typing = setTimeout(() => showProgress("Working…"), 400);
});

// A file dropped outside any box goes to the first, rather than being opened by the browser.
const boxFor = (event) => event.target.closest?.(".drop") || document.querySelector(".drop");
const highlight = (box) => document.querySelectorAll(".drop").forEach((x) => x.classList.toggle("over", x === box));
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  highlight(boxFor(event));
});
document.addEventListener("dragleave", () => highlight(null));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  highlight(null);
  const input = boxFor(event)?.querySelector("input");
  const files = event.dataTransfer.files;
  if (!input || !files.length) return;
  if (files.length > 1 && !input.multiple) return showFailure("Drop one file here. The start page, Assess impact and Reconcile take several.");
  input.files = files;
  send(input.form);
});

addEventListener("popstate", () => location.search === shownSearch || location.reload());
addEventListener("pageshow", hideProgress);
addEventListener("pagehide", () => clearTimeout(typing));
document.documentElement.classList.add("scripted");
const skipUpdateButtons = () => document.querySelectorAll(".update").forEach((button) => (button.tabIndex = -1));
document.addEventListener("shown", skipUpdateButtons);
skipUpdateButtons();
