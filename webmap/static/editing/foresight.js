// Shows limits and grades while a survey is typed. They come from the server: no rule is written here.
import { marksOf } from "./choosing.js";
import { element, form, members, say, texts } from "./survey.js";

const PAUSE_MS = 250;
const marks = marksOf(form);
const runs = new Map([...form.querySelectorAll("[data-run]")].map((run) => [run.dataset.run, run]));
let timer;
let asked = 0;
let touched = "";

const toned = (node, tone) => node?.setAttribute("class", `${node.getAttribute("class").replace(/ ?tone-\S+/, "")} tone-${tone}`);
const child = (parent, selector, make) => parent.querySelector(`:scope > ${selector}`) ?? make();

function showMarks(graded) {
  for (const [code, mark] of marks) {
    const { tone, letter } = graded[code] ?? { tone: "unknown", letter: "?" };
    toned(mark, tone);
    toned(runs.get(code), tone);
    mark.querySelector("[data-letter]").textContent = letter;
  }
  for (const { dataset, firstElementChild: summary } of members.querySelectorAll(":scope > .inside > .entries > .entry")) {
    const { tone, words } = graded[texts.get(`${dataset.field}.code`)] ?? { tone: "unknown", words: "" };
    const badge = child(summary, ".state", () => summary.insertBefore(element("span", "state"), summary.children[1]));
    toned(Object.assign(badge, { textContent: words, hidden: !words }), tone);
  }
}

function showLines(lines) {
  for (const place of form.querySelectorAll(".field[data-field]")) {
    const { tone = "unknown", words = "", missing = false } = lines[place.dataset.field] ?? {};
    const line = child(place, ".foreseen", () => place.insertBefore(element("div", "foreseen"), place.children[1]));
    // A sound yes or no gets no line, which would move the next question from under a finger.
    const plain = tone === "sound" && !place.querySelector("input:not([type=radio])");
    toned(Object.assign(line, { textContent: plain ? "" : words }), tone);
    place.classList.toggle("asked", missing && !place.dataset.field.startsWith("members."));
  }
}

function show(answer) {
  showMarks(answer?.marks ?? {});
  showLines(answer?.lines ?? {});
  const tier = form.querySelector("[data-tier]");
  toned(tier, answer?.tier.tone ?? "unknown");
  tier.textContent = answer?.tier.words ?? say("Graded when it is saved", "保存后评定");
  form.querySelector("[data-reasons]").replaceChildren(...(answer?.reasons ?? []).map((words) => element("li", "", words)));
  for (const notice of form.querySelectorAll("[data-outlived]")) Object.assign(notice, { hidden: !answer?.outlived.length, textContent: answer?.outlived });
}

async function ask() {
  const mine = ++asked;
  const in_hand = members.querySelector(".in-hand")?.dataset.field ?? touched;
  const own = { csrf_token: form.elements.csrf_token.value, corrects: form.dataset.corrects, in_hand };
  const body = new URLSearchParams([...texts, ...Object.entries(own)]);
  const answer = await fetch(form.dataset.foresee, { method: "POST", body, headers: { Accept: "application/json" } })
    .then((response) => (response.ok ? response.json() : null))
    .catch(() => null);
  // With no answer, the grades on the page may no longer be true of what is typed.
  if (mine === asked) show(answer);
}

export function foresee() {
  clearTimeout(timer);
  timer = setTimeout(ask, PAUSE_MS);
}

form.addEventListener("edited", foresee);
form.addEventListener("toggle", ({ target }) => {
  if (!target.open) return;
  if (target.dataset.field?.startsWith("members.")) touched = target.dataset.field.split(".", 2).join(".");
  foresee();
}, true);
form.addEventListener("input", ({ target }) => target.name?.startsWith("members.") && (touched = target.name.split(".", 2).join(".")));
foresee();
