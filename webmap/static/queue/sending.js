// Sends what was entered, when it can. An entry leaves the queue only once the server has said that it has it,
// so it may be sent twice: the server knows it by its `submission`, and records it once.
import { say } from "../maps/elements.js";
import { drafts, entries } from "./store.js";

const SILENCE_MS = 60_000;
const ASK_AGAIN = [0, 200, 401, 408, 429];
const page = document.getElementById("waiting")?.dataset ?? {};

export const owner = page.owner;
/** Fires `change`, and `sent` with the entry and the server's answer. */
export const queue = new EventTarget();
/** Why the last try failed: "offline", "signed-out" or nothing. */
export let hindrance = "";

const announce = (type, detail) => queue.dispatchEvent(new CustomEvent(type, { detail }));
export const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
export const ownEntries = async () => (await entries.all().catch(() => [])).filter((entry) => entry.owner === owner);

/** The finished request. It is given up after `silence` ms in which nothing moved. */
export function exchange(address, body, { tell, headers = {}, silence } = {}) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    let timer;
    const moved = (words) => {
      tell?.(words);
      clearTimeout(timer);
      if (silence) timer = setTimeout(() => request.abort(), silence);
    };
    request.open(body ? "POST" : "GET", address);
    for (const header of Object.entries({ Accept: "application/json", ...headers })) request.setRequestHeader(...header);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => moved(loaded < total ? `${Math.floor((100 * loaded) / total)}%` : "");
    request.onloadend = () => {
      clearTimeout(timer);
      resolve(request);
    };
    moved("");
    request.send(body);
  });
}

export const tooLarge = () => say("This is too large for the server.", "提交的内容超过了服务器允许的大小。");

/** An entry has an `address` to send its `fields` to, a `title`, and the `page` where it can be mended. */
export function entryOf(values) {
  const id = newId();
  const fields = values.fields.filter(([name]) => name !== "csrf_token");
  if (!fields.some(([name]) => name === "submission")) fields.push(["submission", id]);
  return { ...values, id, fields, owner, at: Date.now() };
}

/** A form's draft has its `text` in local storage, and its `files` in IndexedDB. */
export const draftAt = async (key) => key && { key, text: localStorage?.getItem(key), files: await drafts.get(key).catch(() => {}) };

export async function putDraft({ key, text, files }) {
  text ? localStorage.setItem(key, text) : localStorage?.removeItem(key);
  await (files ? drafts.put(files) : drafts.remove(key)).catch(() => {});
}

/** Fails if the browser has no room, and then nothing has changed. */
export async function keep(entry, replaces) {
  await entries.add(entry, replaces);
  navigator.storage?.persist?.();
  announce("change");
}

export async function discard(entry) {
  await entries.remove(entry.id);
  announce("change");
}

/** The token of the session, if that is still the owner's. */
async function token() {
  const { status, response } = await exchange(page.session, null, { silence: SILENCE_MS / 4 });
  hindrance = status !== 200 ? "offline" : response?.name === owner ? "" : "signed-out";
  return hindrance ? null : response.token;
}

async function post(entry, tell) {
  const csrf = await token();
  if (!csrf) return null;
  const data = new FormData();
  for (const field of [...entry.fields, ["csrf_token", csrf]]) data.append(...field);
  const body = entry.fields.some(([, value]) => value instanceof Blob) ? data : new URLSearchParams(data);
  const headers = { "X-Entered-By": encodeURIComponent(entry.owner) };
  const { status, response } = await exchange(entry.address, body, { tell, headers, silence: SILENCE_MS });
  if (status === 200 && response?.go) return response;
  if (!ASK_AGAIN.includes(status) && status < 500) return response ?? { description: status === 413 ? tooLarge() : `HTTP ${status}` };
  if (!status) hindrance = "offline";
  await entries.change(entry.id, { delay: response?.description }).catch(() => {});
  return null;
}

async function deliver(entry, tell) {
  const answer = await post(entry, tell);
  if (answer?.go) {
    // What was typed after it was handed in is still a draft.
    if (entry.draft && JSON.stringify(await draftAt(entry.draft.key)) === JSON.stringify(entry.draft)) await putDraft({ key: entry.draft.key });
    await entries.remove(entry.id).catch(() => {});
    announce("sent", { entry, answer });
  } else if (answer) await entries.change(entry.id, { refusal: answer }).catch(() => {});
  announce("change");
  return answer;
}

let turn = Promise.resolve();
const inTurn = (work) => (turn = turn.catch(() => {}).then(work));

/** The server's answer, which has `go` unless it is a refusal. With none, the entry waits. */
export const send = (entry, tell) => inTurn(() => deliver(entry, tell));

let planned = false;

/** Sends the owner's entries, the oldest first. One that is refused holds up no other. */
export function sendAll() {
  if (planned) return;
  planned = true;
  inTurn(async () => {
    planned = false;
    for (const entry of await ownEntries()) {
      if (!entry.refusal && !(await deliver(entry)) && hindrance) break;
    }
    announce("change");
  });
}
