// The phone's page: the list of sites, and a draft for each until it is handed to the queue.
import { element, say } from "../maps/elements.js";
import { discard, entryOf, keep, newId, ownEntries, owner, queue, send, sendAll } from "../queue/sending.js";
import { drafts } from "../queue/store.js";
import { PAGE_OWNER, reopened } from "../queue/waiting.js";
import { complain, fields, fill, form, isComplete, summary } from "./visit.js";

const NO_ROOM = say("This phone cannot keep it. Leave this page open, and send it when you have a signal.", "手机存不下这条记录。请不要关闭本页，到有网的地方再点“提交”。");
const STAMP = /^(date|phone_)/;
const told = document.getElementById("told");
let list = document.getElementById("sites");
/** The open form: its site's link, the day and place of its draft, and the refused entry that it mends. */
let visit = null;

const linkTo = (code) => [...list.querySelectorAll("[data-site]")].find((link) => link.dataset.site === code);
const draftId = (code) => JSON.stringify(["visit", owner, code]);
const siteInAddress = () => new URLSearchParams(location.search).get("site");

function addressOf(code) {
  const address = new URL(location);
  code ? address.searchParams.set("site", code) : address.searchParams.delete("site");
  return address;
}

/** By the phone's clock, unless that is behind the day on which the server made this page. */
function today() {
  const day = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  return day < list.dataset.day ? list.dataset.day : day;
}

/** The day and the place of the visit. A draft that is only sent later, from home, keeps its own. */
function stamped(current) {
  if (current.stamp.length) return current.stamp;
  const { longitude, latitude, accuracy } = current.position ?? {};
  const place = current.position ? [["phone_lon", longitude.toFixed(6)], ["phone_lat", latitude.toFixed(6)], ["phone_accuracy_m", accuracy.toFixed(0)]] : [];
  return [["date", today()], ...place];
}

function saveDraft() {
  const draft = { id: draftId(visit.link.dataset.site), fields: [...stamped(visit), ...fields()] };
  if (!visit.mends) drafts.put(draft).catch(() => complain(NO_ROOM));
}

async function open(link, mends) {
  const kept = mends ?? (await drafts.get(draftId(link.dataset.site)).catch(() => null));
  const day = new Map(kept?.fields).get("date");
  close();
  const stamp = day <= today() ? kept.fields.filter(([name]) => STAMP.test(name)) : [];
  const current = (visit = { id: newId(), link, mends, stamp });
  fill(link.nextElementSibling, kept?.fields ?? []);
  const notice = Object.assign(form.querySelector("[data-draft]"), { hidden: !kept || Boolean(mends) });
  notice.firstElementChild.textContent = say(`You began this on ${day}, and have not sent it.`, `这是 ${day} 填的，还没有提交。`);
  if (window.isSecureContext) {
    current.watch = navigator.geolocation?.watchPosition(({ coords }) => (current.position = coords), () => {}, { enableHighAccuracy: true });
  }
  told.replaceChildren();
  [list.hidden, form.hidden] = [true, false];
  document.body.classList.add("visiting");
  form.querySelector("h1").focus({ preventScroll: true });
  scrollTo(0, 0);
}

function close() {
  if (visit?.watch) navigator.geolocation.clearWatch(visit.watch);
  visit = null;
  [list.hidden, form.hidden] = [false, true];
  document.body.classList.remove("visiting");
  markUnsent();
}

function toList() {
  history.state ? history.back() : history.replaceState(null, "", addressOf(null));
  close();
  scrollTo(0, 0);
}

function follow(mends) {
  const link = linkTo(siteInAddress());
  link ? open(link, mends) : close();
}

async function markUnsent() {
  const [unsent, begun] = [await ownEntries(), await drafts.ids().catch(() => [])];
  for (const link of list.querySelectorAll("[data-site]")) {
    const { site } = link.dataset;
    const words = link.classList.toggle("filled", unsent.some((entry) => entry.site === site)) ? say("Done, not yet sent", "已填好，还没发出") : begun.includes(draftId(site)) ? say("Begun, not finished", "填了一半") : "";
    Object.assign(link.querySelector("[data-unsent]"), { textContent: words, hidden: !words });
  }
}

async function handIn(current) {
  if (!(await isComplete()) || visit !== current) return;
  const { site, address } = current.link.dataset;
  const title = current.link.querySelector("b").textContent;
  const content = [...stamped(current), ...fields(), ["submission", current.id]];
  const entry = entryOf({ site, address, title, words: summary(), page: current.link.href, fields: content });
  const kept = await keep(entry, current.mends?.id ?? draftId(site)).then(() => true, () => false);
  if (kept) sendAll();
  else {
    const answer = await send(entry);
    if (!answer?.go) return complain(answer?.description ?? NO_ROOM);
    await (current.mends ? discard(current.mends) : drafts.remove(draftId(site))).catch(() => {});
  }
  toList();
}

/** Fetches the list anew, which also renews the copy that opens offline. */
async function refresh() {
  const text = await fetch(addressOf(null)).then((answer) => answer.text()).catch(() => "");
  const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("sites");
  if (fresh?.dataset.owner !== owner) return;
  list.replaceWith((list = Object.assign(document.adoptNode(fresh), { hidden: list.hidden })));
  markUnsent();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("[data-site]");
  if (event.target.closest("[data-back]")) toList();
  if (event.target.closest("[data-afresh]") && confirm(say("Throw away what is filled in?", "确定不要已填的内容和照片？"))) {
    drafts.remove(draftId(visit.link.dataset.site)).then(() => open(visit.link));
  }
  if (!link) return;
  event.preventDefault();
  history.pushState(true, "", addressOf(link.dataset.site));
  open(link);
});

form.addEventListener("input", () => {
  if (!visit) return;
  // To change a draft of an earlier day is to look again.
  if (!visit.mends && new Map(visit.stamp).get("date") < today()) visit.stamp = [];
  saveDraft();
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const current = visit;
  if (!current || current.busy) return;
  current.busy = true;
  await handIn(current).finally(() => (current.busy = false));
});

queue.addEventListener("change", markUnsent);
queue.addEventListener("sent", ({ detail: { entry } }) => {
  if (!visit) told.replaceChildren(element("p", "notice", say(`The office has it: ${entry.title}`, `已送到文物部门：${entry.title}`)));
  refresh();
});
queue.addEventListener("reopen", (event) => {
  if (!linkTo(event.detail.site)) return;
  event.preventDefault();
  history.pushState(true, "", addressOf(event.detail.site));
  follow(event.detail);
});
addEventListener("popstate", () => follow());
addEventListener("online", refresh);
document.addEventListener("visibilitychange", () => document.hidden || visit || refresh());
reopened().then(follow);

/** Whatever is asked for through the service worker, it keeps. */
function keepForOffline() {
  const files = performance.getEntriesByType("resource").map(({ name }) => name).filter((name) => name.includes("/static/"));
  Promise.allSettled([...new Set(files)].map((name) => fetch(name))).then(refresh);
}

// Browsers give one only over HTTPS. The copy may have just gone, as another account's.
navigator.serviceWorker?.addEventListener("controllerchange", keepForOffline);
navigator.serviceWorker?.register("worker.js").then(async () => {
  localStorage.setItem(PAGE_OWNER, owner);
  if (navigator.serviceWorker.controller && !(await caches.match(location.pathname, { ignoreVary: true }))) keepForOffline();
}).catch(() => {});
