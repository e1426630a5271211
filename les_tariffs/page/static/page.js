// Drag and drop, refreshing in place, and progress. Every address also works as a plain page.
"use strict";

const $ = (id) => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");
let pending = null;
let typing = null;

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

// Take one region from the new page, or with no region all of it, keeping the focus and what was open.
function show(page, address, region) {
  const fresh = region && $(region) && page.getElementById(region);
  const partly = fresh && page.getElementById("task") && !fresh.querySelector("#task");
  const samePage = new URL(address).pathname === location.pathname;
  const focused = document.activeElement.id;
  const opened = [...document.querySelectorAll("details[open][id]")].map((details) => details.id);
  const before = new Map([...document.querySelectorAll("[data-key]")].map((x) => [x.dataset.key, x.textContent]));
  const selector = partly ? `#${region}` : "main";
  document.title = page.title;
  $("jobs").replaceWith(page.getElementById("jobs"));
  document.querySelector(selector).replaceWith(page.querySelector(selector));
  if (address !== location.href) history[partly ? "replaceState" : "pushState"](null, "", address);
  if (samePage) for (const id of opened) $(id)?.setAttribute("open", "");
  if (document.activeElement === document.body) ($(focused) || $("result")).focus({ preventScroll: samePage });
  markMovements(partly ? before : new Map());
  document.dispatchEvent(new CustomEvent("shown", { detail: { whole: !partly } }));
}

function request(address, body, region) {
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
    if (call.response?.querySelector("main")) show(call.response, call.status < 400 ? call.responseURL : location.href, region);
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
  if (files.reduce((bytes, file) => bytes + file.size, 0) > limit * 1e6) {
    for (const input of form.querySelectorAll("[type=file]")) input.value = "";
    return showFailure(`That is more than the limit of ${limit} MB at a time. Add fewer or smaller files.`);
  }
  const region = form.dataset.refresh || ($("result").contains(form) ? "" : "result");
  request(form.action, body, whole || files.length || button?.name ? "" : region);
}

document.addEventListener("submit", (event) => {
  if (event.target.id === "stop") {
    if (!confirm("Stop les-tariffs? Anything that you have not downloaded will be lost.")) event.preventDefault();
    return;
  }
  event.preventDefault();
  send(event.target, { button: event.submitter });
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

// Fetched first, so that a slow workbook shows progress.
async function download(link) {
  showProgress("Writing the file…");
  try {
    const reply = await fetch(link.href);
    if (!reply.ok) return location.assign(link.href);
    const href = URL.createObjectURL(await reply.blob());
    Object.assign(document.createElement("a"), { href, download: link.pathname.split("/").pop() }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch {
    showFailure("les-tariffs did not answer. Check that its window is still open, and reload this page.");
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
  else if (link.matches("[data-in-place]")) request(link.href, null, "");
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
  if (files.length > 1 && !input.multiple) return showFailure("Drop one file here. Assess impact and Reconcile take several.");
  input.files = files;
  send(input.form);
});

addEventListener("popstate", () => location.hash || location.reload());
addEventListener("pageshow", hideProgress);
addEventListener("pagehide", () => clearTimeout(typing));
document.documentElement.classList.add("scripted");
const skipUpdateButtons = () => document.querySelectorAll(".update").forEach((button) => (button.tabIndex = -1));
document.addEventListener("shown", skipUpdateButtons);
skipUpdateButtons();
