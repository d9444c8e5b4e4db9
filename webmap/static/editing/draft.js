// Keeps the survey form's draft in the catalogue, from where it opens on any device.
import { say } from "../maps/elements.js";

/** The draft that the page came with. */
export const kept = JSON.parse(document.getElementById("kept-draft").textContent);

/** Saves a draft, or with none discards it, and says how that went. */
export async function send(form, draft) {
  const body = new URLSearchParams({ csrf_token: form.elements.csrf_token.value, corrects: form.dataset.corrects, draft: draft ? JSON.stringify(draft) : "" });
  const request = fetch(form.querySelector("[data-save-draft]").dataset.saveDraft, { method: "POST", body, headers: { Accept: "application/json" } });
  const answer = await request.then((response) => response.json()).catch(() => ({}));
  form.querySelector("[data-progress]").textContent = answer.kept
    ? say("The draft is saved.", "草稿已保存。")
    : answer.description ?? say("The server did not take it. What you typed stays on this device.", "未能存到服务器，所填内容仍保留在本设备上。");
  return Boolean(answer.kept);
}
