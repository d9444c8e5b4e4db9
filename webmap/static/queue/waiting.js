// Shows on every page what is still unsent or was refused, and keeps trying.
import { element, say } from "../maps/elements.js";
import { discard, hindrance, ownEntries, owner, putDraft, queue, send, sendAll } from "./sending.js";
import { entries } from "./store.js";

const RETRY_MS = 20_000;
const REOPENED = "guji reopened";
export const PAGE_OWNER = "guji phone";
const box = document.getElementById("waiting");
let unsent = 0;
let drawn = "";

const button = (words, onclick) => Object.assign(element("button", "btn", words), { type: "button", onclick });

/** The refused entry that this page was opened to mend. */
export async function reopened() {
  const id = sessionStorage.getItem(REOPENED);
  sessionStorage.removeItem(REOPENED);
  return (await ownEntries()).find((entry) => entry.id === id);
}

async function reopen(entry) {
  // A page that can show it without the network does so.
  if (!queue.dispatchEvent(new CustomEvent("reopen", { detail: entry, cancelable: true }))) return;
  if (entry.draft?.text) {
    const newer = ![null, entry.draft.text].includes(localStorage.getItem(entry.draft.key));
    if (newer && !confirm(say("This takes the place of what you have typed in that form since. Go on?", "这将替换您此后在该表单中填写的内容。是否继续？"))) return;
    await putDraft(entry.draft);
  }
  sessionStorage.setItem(REOPENED, entry.id);
  location.assign(entry.page);
}

function described({ title, words, fields, at }) {
  const photos = fields.filter(([, value]) => value instanceof Blob && value.size).length;
  const when = new Date(at).toLocaleString(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short" });
  const details = [words, photos && say(`photos: ${photos}`, `${photos} 张照片`), when].filter(Boolean);
  return [element("b", "", title), element("div", "note typed", details.join(" · "))];
}

function refused(entry) {
  const { description, problems = [] } = entry.refusal;
  const causes = problems.map(({ label, cause }) => (label ? label + say(": ", "：") : "") + cause);
  const drop = () => confirm(say("The office has not got this. Delete it for good?", "这条记录尚未上报成功。确定彻底删除？")) && discard(entry);
  return element(
    "div", "notice tone-danger",
    element("p", "lead-in", say("Not accepted", "未被接收")),
    ...described(entry),
    element("p", "typed mt-1", [description, ...causes].join("\n")),
    element("div", "actions", button(say("Open and mend", "打开修改"), () => reopen(entry)), button(say("Send again", "再发一次"), () => send(entry)), button(say("Delete", "删除"), drop)),
  );
}

function waiting(list) {
  const signIn = Object.assign(element("a", "btn btn-primary", say("Sign in", "去登录")), { href: box.dataset.signIn });
  const [why, next] = {
    "": [say("Sending…", "正在发送…")],
    offline: [say("Kept on this device. It goes by itself when this page is open and has a signal.", "已保存在本机。有网时打开本页，会自动发送。"), button(say("Try now", "现在发送"), sendAll)],
    "signed-out": [say(`Kept on this device. Sign in as ${owner} to send it.`, `已保存在本机。用“${owner}”重新登录后自动发送。`), signIn],
  }[hindrance];
  return element(
    "div", "notice tone-caution",
    element("p", "lead-in", say(`Waiting to be sent: ${list.length}`, `${list.length} 条等待发送`)),
    element("ul", "", ...list.map((entry) => element("li", "", ...described(entry), entry.delay))),
    element("div", "actions", element("span", "", why), next),
  );
}

async function draw() {
  const all = await entries.all().catch(() => []);
  const own = all.filter((entry) => entry.owner === owner);
  const others = [...new Set(all.map((entry) => entry.owner))].filter((name) => name !== owner).join(say(", ", "、"));
  // Only a change is drawn, so that no button goes from under a finger.
  const state = JSON.stringify([hindrance, others, own.map(({ id, refusal, delay }) => [id, refusal, delay])]);
  if (state === drawn) return;
  [drawn, unsent] = [state, own.length];
  const pending = own.filter((entry) => !entry.refusal);
  const parts = [
    ...own.filter((entry) => entry.refusal).map(refused),
    pending.length && waiting(pending),
    others && element("p", "notice tone-unknown", say(`This device has unsent entries of ${others}. They go when that user signs in here.`, `本机还有“${others}”的记录未发送，须由本人在此登录后发送。`)),
  ];
  box.replaceChildren(...parts.filter(Boolean));
}

/** The page that opens offline shows one account's sites, so it goes when that account does. */
function forgetPage() {
  window.caches?.delete("guji");
  localStorage?.removeItem(PAGE_OWNER);
}

if (box) {
  queue.addEventListener("change", draw);
  addEventListener("online", sendAll);
  document.addEventListener("visibilitychange", () => document.hidden || sendAll());
  setInterval(sendAll, RETRY_MS);
  draw();
  sendAll();

  document.addEventListener("submit", (event) => {
    if (event.target.getAttribute("action") !== box.dataset.signOut) return;
    const question = say("Some entries are not yet sent. They wait here until you sign in again. Sign out?", "还有记录未发送，须您再次登录后才能发出。仍要退出？");
    unsent && !confirm(question) ? event.preventDefault() : forgetPage();
  });
  if ((localStorage?.getItem(PAGE_OWNER) ?? owner) !== owner) forgetPage();
}
