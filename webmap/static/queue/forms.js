// Hands a form with `data-queued` to the queue, so that it is safe before it is sent.
import { discard, entryOf, keep, queue, send } from "./sending.js";
import { reopened } from "./waiting.js";

/** The entry that holds what this page's form last handed in. The next takes its place. */
let held = null;
let untouched = false;
let carried = [];

/** Shows again why an entry was refused, and calls `leave` if one that had to wait goes before anything more is typed. */
export async function attend(form, show, leave) {
  form.addEventListener("input", () => (untouched = false));
  queue.addEventListener("sent", ({ detail: { entry, answer } }) => untouched && entry.id === held?.id && leave(answer));
  held = await reopened();
  if (!held) return;
  carried = held.fields.filter(([, value]) => value instanceof Blob);
  show(held.refusal);
}

/** The server's answer, or `waits` if there is none yet, or nothing if there is neither an answer nor room to keep it. */
export async function handIn(form, address, data, tell) {
  const key = form.dataset.draft;
  const entry = entryOf({
    address,
    fields: [...data, ...carried.filter(([name]) => !data.has(name))],
    title: form.dataset.queued,
    page: location.pathname,
    draft: key && { key, text: localStorage.getItem(key) },
  });
  // Another day's survey is another entry.
  const replaced = held && (held.refusal || new Map(held.fields).get("date") === new Map(entry.fields).get("date")) ? held : null;
  const kept = await keep(entry, replaced?.id).then(() => true, () => false);
  untouched = false;
  const answer = await send(entry, tell);
  // A refusal that its author sees at once is mended in the form.
  if (answer && !replaced) await discard(entry).catch(() => {});
  if (kept) held = answer && !replaced ? null : { ...entry, refusal: answer };
  untouched = !answer;
  return answer ?? (kept ? { waits: true } : null);
}
