// Hands a form with `data-queued` to the queue, so that it is safe before it is sent.
import { discard, draftAt, entryOf, keep, queue, send } from "./sending.js";
import { reopened } from "./waiting.js";

/** The entry that holds what this page's form last handed in. The next takes its place. */
let held = null;

/** Shows again why an entry was refused, and calls `leave` when one that had to wait has gone with all that is typed. */
export async function attend(form, show, leave) {
  queue.addEventListener("sent", ({ detail: { entry, answer } }) => {
    const key = entry.draft?.key;
    if (key && key === form.dataset.draft && form.ariaBusy !== "true" && !localStorage.getItem(key)) leave(answer);
  });
  held = await reopened();
  if (held) show(held.refusal);
}

/** The server's answer, or `waits` if there is none yet, or nothing if there is neither an answer nor room to keep it. */
export async function handIn(form, address, data, tell) {
  const draft = await draftAt(form.dataset.draft);
  const entry = entryOf({ address, fields: [...data], title: form.dataset.queued, page: location.pathname, draft });
  // Another day's survey is another entry.
  const replaced = held && (held.refusal || new Map(held.fields).get("date") === data.get("date")) ? held : null;
  const kept = await keep(entry, replaced?.id).then(() => true, () => false);
  const answer = await send(entry, tell);
  // A refusal that its author sees at once is mended in the form.
  if (answer && !replaced) await discard(entry).catch(() => {});
  if (kept) held = answer && !replaced ? null : { ...entry, refusal: answer };
  return answer ?? (kept ? { waits: true } : null);
}
