// Shows the view and the step that the address names, as in #finding-2/3, so that both can be linked to.
"use strict";

/** @type {(parent: ParentNode, selector: string) => HTMLElement[]} */
const all = (parent, selector) => Array.from(parent.querySelectorAll(selector));

let view = all(document, "#index")[0];
let step = 0;

/**
 * Shows the step's file, with its range marked and its message under the line.
 * @param {HTMLElement} pane
 * @param {HTMLElement} button
 */
function showSource(pane, button) {
  const template = document.getElementById(button.dataset.source || "");
  if (!(template instanceof HTMLTemplateElement)) {
    pane.textContent = "The source of this step is not available.";
    return;
  }
  pane.replaceChildren(template.content.cloneNode(true));
  const line = all(pane, "li")[Number(button.dataset.line) - 1];
  const characters = Array.from(line.textContent || "");
  const from = Number(button.dataset.from);
  const to = Number(button.dataset.to);
  const mark = document.createElement("mark");
  mark.textContent = characters.slice(from, to).join("");
  const callout = document.createElement("div");
  callout.className = "callout";
  callout.textContent = `(${step + 1}) ${all(button, ".message")[0].textContent}`;
  line.replaceChildren(characters.slice(0, from).join(""), mark, characters.slice(to).join(""), callout);
  line.className = button.closest(".fault") ? "current fault" : "current";
  pane.scrollTop = line.offsetTop - pane.clientHeight / 2;
}

function route() {
  const [id, number] = location.hash.slice(1).split("/");
  const named = document.getElementById(id || "index");
  view.hidden = true;
  view = named && named.classList.contains("view") ? named : all(document, "#index")[0];
  view.hidden = false;
  const buttons = all(view, ".steps button");
  if (buttons.length === 0) return;
  step = Math.min(Math.max(parseInt(number, 10) || 1, 1), buttons.length) - 1;
  buttons.forEach((button, index) => button.setAttribute("aria-current", index === step ? "step" : "false"));
  buttons[step].scrollIntoView({ block: "nearest" });
  all(view, ".drawings figure").forEach((figure, index) => (figure.hidden = index !== step));
  all(view, ".drawings h2")[0].textContent = `The heap at step ${step + 1} of ${buttons.length}`;
  showSource(all(view, ".source")[0], buttons[step]);
}

/**
 * Steps replace each other in the history, so that Back leaves the finding.
 * @param {number} index
 */
function goToStep(index) {
  const last = all(view, ".steps button").length - 1;
  location.replace(`#${view.id}/${Math.min(Math.max(index, 0), last) + 1}`);
  route();
}

/** @param {string} selector */
function follow(selector) {
  all(view, selector).forEach((link) => link.click());
  route();
}

/** @type {Record<string, () => void>} */
const stepKeys = {
  ArrowRight: () => goToStep(step + 1),
  ArrowLeft: () => goToStep(step - 1),
  j: () => goToStep(step + 1),
  k: () => goToStep(step - 1),
  Home: () => goToStep(0),
  End: () => goToStep(Infinity),
  n: () => follow("a[rel=next]"),
  p: () => follow("a[rel=prev]"),
};

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") {
    follow('nav a[href="#index"]');
  } else if (view.classList.contains("finding") && event.key in stepKeys) {
    event.preventDefault();
    stepKeys[event.key]();
  }
});

document.addEventListener("click", (event) => {
  const button = event.target instanceof Element && event.target.closest(".steps button");
  if (button instanceof HTMLElement) goToStep(all(view, ".steps button").indexOf(button));
});

document.addEventListener("input", (event) => {
  if (!(event.target instanceof HTMLInputElement)) return;
  const words = event.target.value.toLowerCase().split(/\s+/);
  for (const row of all(document, ".results tbody tr")) {
    const text = (row.textContent || "").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
});

window.addEventListener("hashchange", route);
route();
