// The form of one visit: which questions show, its photos, and its content as a list of fields.
import { element, say } from "../maps/elements.js";
import { shrunk } from "../queue/photos.js";

export const form = document.getElementById("visit");
/** The shrunken photo of each file input. */
const photos = new WeakMap();
let shrinking = Promise.resolve();
let dangers = 0;

const all = (selector) => [...form.querySelectorAll(selector)];
const valueOf = (name) => form.querySelector(`[name="${CSS.escape(name)}"]:checked:enabled`)?.value ?? "";
const edited = () => form.dispatchEvent(new Event("input"));

/** A hidden question is disabled too, so that an answer that was taken back is not sent. */
function showWhatApplies() {
  for (const part of all("[data-if]")) {
    const value = valueOf(part.dataset.if);
    part.hidden = part.disabled = !(part.dataset.is === "*" ? value : part.dataset.is.split(" ").includes(value));
  }
}

function addDanger(number = dangers) {
  dangers = Math.max(dangers, number + 1);
  const list = form.querySelector("[data-dangers]");
  list.insertAdjacentHTML("beforeend", document.getElementById("danger").innerHTML.replaceAll("danger-N-", `danger-${number}-`));
  return list.lastElementChild;
}

function setPhoto(input, file) {
  const [picture, drop] = ["img", "button"].map((tag) => input.closest(".photo").querySelector(tag));
  URL.revokeObjectURL(picture.src);
  photos.set(input, file);
  picture.hidden = drop.hidden = !file;
  if (file) Object.assign(picture, { src: URL.createObjectURL(file), onerror: () => (picture.hidden = true) });
}

/** Builds the form from a site's template, with these fields filled in. */
export function fill(template, fields) {
  form.replaceChildren(...[template, document.getElementById("questions")].map((each) => each.content.cloneNode(true)));
  const numbers = new Set(fields.map(([name]) => name.match(/^danger-(\d+)-/)?.[1]).filter(Boolean));
  dangers = 0;
  for (const number of numbers.size ? numbers : [0]) addDanger(Number(number));
  // What was begun for an event stays so, though the office has ended that since.
  const event = new Map(fields).get("event");
  if (event && !all("[name=event]").some(({ value }) => value === event)) {
    form.append(Object.assign(element("input"), { type: "radio", name: "event", value: event, hidden: true }));
  }
  // What was begun as a patrol stays one, though a disaster has been declared since.
  for (const [name, value] of fields.length ? [["event", ""], ...fields] : []) {
    for (const input of all(`[name="${CSS.escape(name)}"], [data-photo="${CSS.escape(name)}"]`)) {
      if (input.type === "file") setPhoto(input, value);
      else if (input.type === "radio") input.checked = input.value === value;
      else input.value = value;
    }
  }
  showWhatApplies();
}

export function fields() {
  const taken = all("[data-photo]:enabled").filter((input) => photos.get(input));
  return [...new FormData(form), ...taken.map((input) => [input.dataset.photo, photos.get(input)])];
}

/** What was chosen and typed, in the form's own words. */
export const summary = () => all(":checked:enabled, textarea:enabled").map((input) => input.labels[0]?.textContent ?? input.value).filter(Boolean).join(" · ");

export function complain(words, place = form.querySelector(".send")) {
  form.querySelector("[data-problem]")?.remove();
  if (!words) return;
  const notice = element("p", "notice tone-danger", words);
  notice.dataset.problem = "";
  notice.setAttribute("role", "alert");
  place.before(notice);
}

/** Waits for the photos, and points to the first question that has no answer. */
export async function isComplete() {
  await shrinking;
  const question = form.querySelector("input:invalid")?.closest("fieldset");
  if (!question) return true;
  const legend = question.querySelector("legend");
  complain(say("Please answer: ", "请先选一项：") + legend.textContent, legend);
  question.scrollIntoView({ block: "start" });
  return false;
}

form.addEventListener("input", () => {
  showWhatApplies();
  complain("");
});

form.addEventListener("change", ({ target }) => {
  // The next question, and the photos, are below the fold.
  if (target.name.endsWith("-kind")) target.closest("fieldset").nextElementSibling.scrollIntoView({ block: "start" });
  const file = target.files?.[0];
  if (!file) return;
  // One at a time, for a cheap phone has room for one full-size picture.
  shrinking = shrinking.then(() => shrunk(file)).then(
    (small) => {
      setPhoto(target, small);
      target.value = "";
      edited();
    },
    () => complain(say("That photo cannot be read. Take it again.", "这张照片读不出来，请重新拍。")),
  );
});

form.addEventListener("click", ({ target }) => {
  if (target.closest("[data-another]")) addDanger().scrollIntoView({ block: "start" });
  else if (target.closest("[data-drop-danger]")) target.closest(".danger").remove();
  else if (target.closest("[data-drop-photo]")) setPhoto(target.closest(".photo").querySelector("input"), null);
  else return;
  edited();
});
