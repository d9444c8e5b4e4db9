// The survey form by exception: tap a member and say what is wrong, then make a statement on the rest.
import { choosing, marksOf, onMark } from "./choosing.js";
import { foresee } from "./foresight.js";
import { offerPhotos } from "./photos.js";
import { entryOf, form, members, open, say, setTexts, texts } from "./survey.js";

const NAMING = ["_", "code", "kind", "statement"];
const FEW = 8;
const plan = members.querySelector("[data-plan]");
const entries = () => [...members.querySelectorAll(":scope > .inside > .entries > .entry")];
const codeOf = ({ dataset }) => texts.get(`${dataset.field}.code`);

function takeUp(entry) {
  open(entry);
  entry.classList.add("in-hand");
  entry.firstElementChild.focus();
  foresee();
}

/** An entry is listed under the plan only if something is typed in it, or it is one of a few that were not reached. */
function listExceptions() {
  const typed = new Set([...texts.keys()].filter((name) => !NAMING.includes(name.split(".")[2])).map((name) => name.split(".", 2).join(".")));
  const said = [...texts].filter(([name]) => name.endsWith(".statement")).map(([, text]) => text);
  const [sound, unreached] = ["no_defect", "unreachable"].map((each) => said.filter((text) => text === each).length);
  for (const entry of entries()) {
    const path = entry.dataset.field;
    const listed = typed.has(path) || (unreached <= FEW && texts.get(`${path}.statement`) === "unreachable");
    entry.classList.toggle("quiet", marks.has(codeOf(entry)) && !listed);
  }
  plan.querySelector("[data-said]").textContent = said.length
    ? say(`No other defect: ${sound}. Could not be reached: ${unreached}.`, `已声明未见（其他）残损 ${sound} 件，无法到达 ${unreached} 件。`)
    : "";
}

/** A sweep of "no defect" passes over what could not be reached. */
function state(statement, codes) {
  const names = entries().filter((entry) => codes.has(codeOf(entry))).map(({ dataset }) => `${dataset.field}.statement`);
  setTexts(names.filter((name) => statement !== "no_defect" || texts.get(name) !== "unreachable").map((name) => [name, statement]));
}

const marks = plan ? marksOf(plan) : new Map();
if (plan) {
  const buttons = [...plan.querySelectorAll("[data-state]")];
  const picking = plan.querySelector("[data-picking]");
  const { chosen, choose } = choosing(plan, ({ size }) => buttons.forEach((button) => (button.disabled = !size)));
  const isPicking = () => picking.getAttribute("aria-pressed") === "true";
  picking.onclick = () => picking.setAttribute("aria-pressed", !isPicking());
  onMark(plan, (code) => (isPicking() || chosen.size ? choose([code]) : takeUp(entries().find((entry) => codeOf(entry) === code))));
  for (const button of buttons) {
    button.onclick = () => {
      state(button.dataset.state, chosen);
      choose([...chosen], false);
      picking.setAttribute("aria-pressed", false);
    };
  }
  members.classList.add("by-plan");
  members.querySelector("[data-find]").addEventListener("input", ({ target }) => members.classList.toggle("searching", !!target.value.trim()));
  form.addEventListener("edited", listExceptions);
  listExceptions();
}

// `toggle` does not bubble.
members.addEventListener("toggle", ({ target }) => {
  if (!target.matches(".entry") || entryOf(target.dataset.field) !== "members") return;
  if (!target.open && target.classList.contains("in-hand")) marks.get(codeOf(target))?.focus({ preventScroll: true });
  if (!target.open) target.classList.remove("in-hand");
  else offerPhotos(target);
}, true);

addEventListener("keydown", ({ key }) => key === "Escape" && members.querySelector(".in-hand")?.removeAttribute("open"));
addEventListener("pointerdown", ({ target }) => target.closest(".in-hand") || members.querySelector(".in-hand")?.removeAttribute("open"));
