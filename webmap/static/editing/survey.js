// The survey form. `texts` holds every input by its path, and a part's inputs are made only when it is opened.
import { element, say } from "../maps/elements.js";
import { kept, send as sendDraft } from "./draft.js";
import "./forms.js";

export { element, say };

const MARK = "._";
export const form = document.getElementById("survey");
const [given, last] = JSON.parse(document.getElementById("state").textContent).map(Object.fromEntries);
export const texts = new Map(Object.entries(given));
const kinds = new Map();
const makers = new WeakMap();
const draftKey = `guji survey ${form.dataset.owner} ${location.pathname}`;
form.dataset.draft = draftKey;

const copyOf = (id) => document.getElementById(id).content.cloneNode(true);
const under = (names, path) => [...names].filter((name) => name === path || name.startsWith(`${path}.`));
const own = (fold, selector) => fold.querySelector(`:scope > * > ${selector}, :scope > .inside > .actions > ${selector}`);

function fill(container, model, prefix) {
  container.append(copyOf(`model-${model}`));
  for (const place of container.querySelectorAll("[data-field]")) {
    const path = (place.dataset.field = prefix + place.dataset.field);
    if ("list" in place.dataset) whenOpened(place, () => fillList(place, path));
    else if (place.dataset.record) whenOpened(place, () => fill(own(place, "[data-body]"), place.dataset.record, `${path}.`));
    else if (!place.matches("details")) fillInput(place, path);
  }
  count(container.querySelectorAll("details"));
  for (const mark of container.querySelectorAll(".rare > summary .filled")) mark.closest(".rare").open = true;
}

function whenOpened(fold, make) {
  makers.set(fold, make);
  fold.addEventListener("toggle", () => fold.open && open(fold));
}

export function open(fold) {
  const make = makers.get(fold);
  makers.delete(fold);
  make?.();
  fold.open = true;
}

function fillInput(place, path) {
  const text = texts.get(path) ?? "";
  const inputs = place.querySelectorAll("input, select, textarea");
  // Names first: a checked radio that joins its group would uncheck the answer.
  for (const input of inputs) input.name = path;
  for (const input of inputs) {
    if (input.type === "radio") input.checked = input.value === text;
    else input.value = text;
  }
  place.hidden = isName(path);
  if (path in last) place.firstElementChild.after(element("div", "last", say("Last: ", "上次："), last[path]));
}

export const entryOf = (path) => path.slice(0, path.lastIndexOf("."));
/** Whether this is the code or kind of an entry that the form listed by itself. */
const isName = (path) => given[entryOf(path) + MARK] === "offered" && path in given;
const stepsOf = (names, path) => [...new Set(under(names, path).map((name) => name.slice(path.length + 1).split(".")[0]))];

function fillList(list, path) {
  const body = own(list, "[data-body]");
  const [kind, none, find] = ["kind", "none", "find"].map((name) => own(list, `[data-${name}]`) ?? own(list, `label > [data-${name}]`));
  for (const option of kind?.options ?? []) kinds.set(option.value, option);
  const entries = stepsOf(texts.keys(), path).map((step) => `${path}.${step}`).filter((entry) => texts.has(entry + MARK));
  for (const entry of entries) addEntry(body, entry, list.dataset.list);
  count(body.children);
  // Entries with no code of their own cannot be matched to today's, so theirs are shown together.
  const earlier = stepsOf(Object.keys(last), path).filter((step) => step.length < 12);
  const words = earlier.map((step) => under(Object.keys(last), `${path}.${step}`).map((name) => last[name]).join(", "));
  if (words.length) body.before(element("p", "last mb-2", say("Last: ", "上次："), words.join(" | ")));
  if (none) Object.assign(none, { name: `${path}._none`, checked: texts.has(`${path}._none`) });
  if (find) {
    find.hidden = entries.length < 10;
    find.oninput = () => {
      for (const entry of body.children) entry.hidden = !entry.firstElementChild.textContent.toLowerCase().includes(find.value.trim().toLowerCase());
    };
  }
  own(list, "[data-add]").onclick = () => {
    const entry = `${path}.n${Math.random().toString(36).slice(2, 10)}`;
    texts.set(entry + MARK, "entry");
    if (kind) texts.set(`${entry}.kind`, kind.value);
    const fold = addEntry(body, entry, list.dataset.list);
    open(fold);
    for (const facts of fold.querySelectorAll("[data-facts]")) facts.open = true;
    fold.querySelector("input, select, textarea").focus();
  };
}

function addEntry(body, path, model) {
  const fold = body.appendChild(copyOf("entry").firstElementChild);
  const kind = kinds.get(texts.get(`${path}.kind`));
  fold.dataset.field = path;
  title(fold);
  whenOpened(fold, () => fill(own(fold, "[data-body]"), kind?.dataset.model ?? model, `${path}.`));
  own(fold, "[data-remove]").hidden = texts.get(path + MARK) === "offered";
  own(fold, "[data-remove]").onclick = () => {
    if (own(fold, ".filled") && !confirm(say("Remove it, with what is typed in it?", "确定移除该项及其中已填写的内容？"))) return;
    for (const name of under(texts.keys(), path)) texts.delete(name);
    fold.remove();
    edited(body);
  };
  return fold;
}

function title(fold) {
  const [code, name, storey, kind] = ["code", "name", "storey", "kind"].map((each) => texts.get(`${fold.dataset.field}.${each}`));
  own(fold, "b").textContent = code ?? name ?? storey ?? `#${[...fold.parentElement.children].indexOf(fold) + 1}`;
  own(fold, ".note").textContent = (code && (name ?? last[`${fold.dataset.field}.name`])) || (kinds.get(kind)?.text ?? "");
}

/** How many values lie under each path. */
function tally(names) {
  const counts = new Map();
  for (const name of names) {
    if (name.endsWith(MARK) || name.endsWith(".kind") || isName(name)) continue;
    for (let path = name; path; path = path.includes(".") ? entryOf(path) : "") counts.set(path, (counts.get(path) ?? 0) + 1);
  }
  return counts;
}
// What the catalogue says of a member is shown as its last value, but was not surveyed.
const lastCounts = tally(Object.keys(last).filter((name) => !/^members\.\w+\.(role|name|(length|span|diameter|width|depth)_mm)$/.test(name)));

function count(folds) {
  const counts = tally(texts.keys());
  for (const fold of folds) {
    const places = fold.dataset.field ? [fold] : [...fold.querySelectorAll(":scope > .inside > .fields > [data-field]")];
    const [now, before] = [counts, lastCounts].map((each) => places.reduce((sum, { dataset }) => sum + (each.get(dataset.field) ?? 0), 0));
    const tag = own(fold, "[data-count]");
    tag.textContent = now ? say(`${now} filled in`, `已填 ${now} 项`) : say(`${before} from before`, `上次 ${before} 项`);
    tag.hidden = !now && !before;
    tag.classList.toggle("filled", now > 0);
  }
}

function edited(place) {
  const folds = [];
  for (let fold = place.closest("details"); fold; fold = fold.parentElement.closest("details")) folds.push(fold);
  count(folds);
  folds.filter((fold) => fold.matches(".entry")).forEach(title);
  keepDraft();
  form.dispatchEvent(new Event("edited"));
}

/** Sets many inputs at once, made or not. A blank text empties one. */
export function setTexts(pairs) {
  for (const [name, text] of pairs) {
    text ? texts.set(name, text) : texts.delete(name);
    if (form.elements[name]) form.elements[name].value = text;
  }
  count(members.querySelectorAll(".entry"));
  edited(members);
}

/** What differs from the form as it came. */
function drafted() {
  const names = new Set([...Object.keys(given), ...texts.keys()]);
  // The date always goes with it, lest the readings come back under another day.
  const edits = [...names].filter((name) => texts.get(name) !== given[name] || name === "date").map((name) => [name, texts.get(name) ?? null]);
  return { edits, base: form.elements.base.value, checklist: form.elements.checklist.value, at: Date.now() };
}

// A phone may close the page at any time, so the browser keeps the draft too.
function keepDraft() {
  try {
    localStorage.setItem(draftKey, JSON.stringify(drafted()));
    form.dataset.keepsDraft = "true";
  } catch {
    form.dataset.keepsDraft = "";
  }
}

function takeDraft(keep) {
  try {
    const draft = JSON.parse(localStorage.getItem(draftKey));
    if (!keep) localStorage.removeItem(draftKey);
    return draft;
  } catch {
    return null;
  }
}

const local = takeDraft(true);
const draft = kept && !(local?.at > kept.at) ? kept : local;
let isKept = Boolean(kept);
if (draft) {
  for (const [name, text] of draft.edits) text === null ? texts.delete(name) : texts.set(name, text);
  form.elements.seen.value = form.elements.base.value = draft.base;
  if (draft.checklist && draft.edits.some(([name]) => name.startsWith("structure."))) form.elements.checklist.value = draft.checklist;
  const notice = Object.assign(form.querySelector("p[data-draft]"), { hidden: false });
  notice.querySelector("button").onclick = async () => {
    if (isKept && !(await sendDraft(form, null))) return;
    takeDraft(false);
    location.reload();
  };
}
form.querySelector("[data-save-draft]").onclick = async () => {
  const sent = drafted();
  if (!(await sendDraft(form, sent))) return;
  isKept = true;
  // A copy left here would come back after the survey had been submitted from another device.
  if (!(takeDraft(true)?.at > sent.at)) takeDraft(false);
};

form.addEventListener("input", ({ target }) => {
  if (!target.name) return;
  const text = target.type === "checkbox" && !target.checked ? "" : target.value.trim();
  text ? texts.set(target.name, text) : texts.delete(target.name);
  edited(target);
});

// Enter, and a phone's "go" key, would save a survey that is half typed.
form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && !event.isComposing && event.preventDefault());

form.addEventListener("formdata", ({ formData }) => {
  for (const name of new Set(formData.keys())) if (!["csrf_token", "seen", "base", "submission", "checklist"].includes(name)) formData.delete(name);
  for (const [name, text] of texts) formData.append(name, text);
});

function reveal(name) {
  name.split(".").forEach((_, at, steps) => {
    const fold = form.querySelector(`details[data-field="${CSS.escape(steps.slice(0, at + 1).join("."))}"]`);
    if (fold) open(Object.assign(fold, { hidden: false }));
  });
}
form.addEventListener("reveal", ({ detail }) => reveal(detail));
form.addEventListener("saved", () => takeDraft(false));

fill(form.querySelector("[data-survey]"), "Survey", "");
export const members = form.querySelector("[data-field=members]");
if (!location.hash) open(members);
else {
  members.open = false;
  reveal(location.hash.slice(1));
}
