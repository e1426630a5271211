// The first use of each of the glossary's terms shows its meaning, under the pointer or the keyboard's focus.
"use strict";
{
  const PLACES = "main :is(h2, dt, legend, .label, .lead, .quiet, .help, .good, .findings dd, th)";
  const NOT_IN = "a, select, code, summary, .term, .badge, .unseen, #grid, [data-plain]";
  const tip = Object.assign(document.createElement("div"), { id: "meaning", role: "tooltip", hidden: true });
  let meanings = new Map();
  let pattern = null;

  // Initials must be in their own case, or "MIC" would be found in other words' place. Other terms may be in any.
  const keyOf = (term) => (meanings.has(term) ? term : term.toLowerCase());

  function markIn(node, seen) {
    for (const match of node.data.matchAll(pattern)) {
      const key = keyOf(match[1]);
      if (!meanings.has(key) || seen.has(key)) continue;
      seen.add(key);
      const word = node.splitText(match.index);
      const rest = word.splitText(match[0].length);
      const term = Object.assign(document.createElement("span"), { className: "term" });
      term.dataset.term = key;
      // In a table or a form, a stop at each term would be in the way. The Glossary tab has them all.
      if (!node.parentElement.closest("table, form, button")) term.tabIndex = 0;
      word.replaceWith(term);
      term.append(word);
      return markIn(rest, seen);
    }
  }

  function markTerms() {
    if (!pattern) return;
    const seen = new Set([...document.querySelectorAll(".term")].map((term) => term.dataset.term));
    for (const place of document.querySelectorAll(PLACES)) {
      const walker = document.createTreeWalker(place, NodeFilter.SHOW_TEXT);
      const nodes = [];
      while (walker.nextNode()) nodes.push(walker.currentNode);
      for (const node of nodes) if (!node.parentElement.closest(`${NOT_IN}, details:not([open])`)) markIn(node, seen);
    }
  }

  function showMeaning({ target }) {
    const term = target.closest?.(".term");
    if (target === tip) return;
    tip.hidden = !term;
    document.querySelector(".term[aria-describedby]")?.removeAttribute("aria-describedby");
    if (!term) return;
    term.setAttribute("aria-describedby", tip.id);
    tip.textContent = meanings.get(term.dataset.term);
    tip.style.left = "0";
    const { left, top, bottom } = term.getBoundingClientRect();
    tip.style.left = `${Math.max(8, Math.min(left, innerWidth - tip.offsetWidth - 24))}px`;
    tip.style.top = `${bottom + tip.offsetHeight < innerHeight ? bottom : top - tip.offsetHeight}px`;
  }

  function learn(glossary) {
    const isInitials = (term) => /[A-Z]/.test(term.slice(1));
    meanings = new Map(Object.entries(glossary).map(([term, meaning]) => [isInitials(term) ? term : term.toLowerCase(), meaning]));
    const terms = [...meanings.keys()].sort((a, b) => b.length - a.length).map((term) => term.replace(/[^\w ]/g, "\\$&"));
    pattern = new RegExp(`(?<![\\w/-])(${terms.join("|")})s?(?![\\w-])`, "gi");
    markTerms();
  }

  document.body.append(tip);
  document.addEventListener("mouseover", showMeaning);
  document.addEventListener("focusin", showMeaning);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && (tip.hidden = true));
  document.addEventListener("scroll", () => document.activeElement.matches(".term") || (tip.hidden = true), true);
  document.addEventListener("shown", markTerms);
  fetch(`/meanings?token=${token}`).then((reply) => reply.json()).then(learn, () => {});
}
