// Sends a form in the background and shows the answer in it. The page stays, so nothing typed is ever lost.
import { element, say } from "../maps/elements.js";
import { attend, handIn } from "../queue/forms.js";
import { exchange, tooLarge } from "../queue/sending.js";

let unsaved = false;

async function post(form, address, data, tell) {
  if (form.dataset.queued) return (await handIn(form, address, data, tell)) ?? { description: silence({}) };
  const request = await exchange(address, form.querySelector("[type=file]") ? data : new URLSearchParams(data), { tell });
  return request.response ?? { description: silence(request), renew: true };
}

function silence({ status }) {
  if (status === 413) return tooLarge();
  return status === 200
    ? say("You have been signed out. Sign in in another tab, then try again here.", "登录已失效。请在新标签页中重新登录，再回到本页重试。")
    : say("The server does not answer. What you typed is still here: try again.", "服务器没有响应。所填内容仍在，请稍后重试。");
}

/** A new session has a new token, which a fresh copy of the page carries. */
async function renewToken(form) {
  const page = await fetch(location.href).then((answer) => answer.text()).catch(() => "");
  const token = new DOMParser().parseFromString(page, "text/html").querySelector("[name=csrf_token]");
  if (token) form.elements.csrf_token.value = token.value;
}

/** The place of a field, with every fold above it open. A form that makes its inputs late does so on `reveal`. */
function placeOf(form, name) {
  form.dispatchEvent(new CustomEvent("reveal", { detail: name }));
  const place = form.querySelector(`[data-field="${CSS.escape(name)}"]`);
  for (let fold = place?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  return place;
}

function problemItem(form, { field, label, cause }, number) {
  const place = placeOf(form, field);
  const words = label ? label + say(": ", "：") + cause : cause;
  if (!place) return element("li", "", words);
  const message = Object.assign(element("p", "problem", cause), { id: `problem-${number}` });
  const isFold = place.matches("details");
  const input = place.querySelector(isFold ? "summary" : "input, select, textarea");
  isFold ? input.after(message) : place.append(message);
  input.setAttribute("aria-invalid", "true");
  input.setAttribute("aria-describedby", message.id);
  return element("li", "", Object.assign(element("button", "", words), { type: "button", onclick: () => input.focus() }));
}

function movesTable(moves) {
  const row = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "typed", cell)));
  const heads = [say("Field", "项目"), say("Was", "原值"), say("Theirs", "对方改为"), say("Yours", "您填写的")];
  return element("table", "table", element("thead", "", row("th", heads)), element("tbody", "", ...moves.map((move) => row("td", move))));
}

function show(form, { description, problems, moves, seen }) {
  const notice = element("div", `notice tone-${seen === undefined ? "danger" : "caution"}`, element("b", "typed", description));
  if (problems) notice.append(element("ul", "", ...problems.map((problem, at) => problemItem(form, problem, at))));
  if (moves?.length) notice.append(element("div", "moves", movesTable(moves)));
  if (seen !== undefined) form.elements.seen.value = seen;
  const answer = form.querySelector(".answer");
  answer.replaceChildren(notice);
  answer.focus({ preventScroll: true });
  answer.scrollIntoView({ block: "start", behavior: "instant" });
}

async function send(form, submitter) {
  const progress = form.querySelector("[data-progress]");
  const tell = (share) => progress && (progress.textContent = `${say("Working…", "正在处理…")} ${share}`);
  form.ariaBusy = "true";
  tell("");
  for (const message of form.querySelectorAll(".problem")) message.remove();
  for (const input of form.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  if (form.dataset.renew && !form.dataset.queued) await renewToken(form);
  const data = new FormData(form);
  if (submitter?.name) data.append(submitter.name, submitter.value);
  const answer = await post(form, submitter?.getAttribute("formaction") ?? form.getAttribute("action") ?? location.pathname, data, tell);
  if (answer.go) return leave(form, answer);
  form.dataset.renew = answer.renew || answer.code ? "true" : "";
  idle(form);
  if (!answer.waits) return show(form, answer);
  unsaved = false;
  form.querySelector(".answer").replaceChildren();
  scrollTo(0, 0);
}

function leave(form, { go }) {
  unsaved = false;
  form.dispatchEvent(new Event("saved"));
  location.assign(go);
}

function idle(form) {
  form.ariaBusy = "false";
  form.querySelector("[data-progress]")?.replaceChildren();
}

// On the window, so that a question of guji.js is asked first.
addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.matches("[data-sent]") || event.defaultPrevented) return;
  event.preventDefault();
  if (form.ariaBusy !== "true") send(form, event.submitter);
});

addEventListener("input", ({ target }) => {
  const form = target.closest("[data-sent]");
  if (form?.matches("[data-preview]")) form.querySelector("[data-as-shown]")?.setAttribute("disabled", "");
  else if (form?.querySelector(".save-bar") && !form.dataset.keepsDraft) unsaved = true;
});

addEventListener("change", ({ target }) => {
  if (!target.matches("[data-at-once]") || !target.files.length) return;
  target.parentElement.querySelector("b").textContent = [...target.files].map(({ name }) => name).join(", ");
  target.form.requestSubmit();
});

addEventListener("click", ({ target }) => {
  const blank = target.closest("[data-add-pair]")?.previousElementSibling;
  if (!blank) return;
  blank.insertAdjacentHTML("beforebegin", blank.innerHTML.replaceAll('-N"', `-${blank.parentElement.children.length}"`));
  blank.previousElementSibling.querySelector("input").focus();
});

for (const form of document.querySelectorAll("[data-queued]")) attend(form, (answer) => show(form, answer), (answer) => leave(form, answer));

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
addEventListener("pageshow", () => document.querySelectorAll("[data-sent]").forEach(idle));
