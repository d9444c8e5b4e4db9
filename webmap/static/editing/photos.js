// Photos in the survey form. Each belongs to one reading of one member, and is sent with the survey.
import { shrunk } from "../queue/photos.js";
import { drafts } from "../queue/store.js";
import { element, entryOf, form, say, texts } from "./survey.js";

const { earlier, defects } = JSON.parse(document.getElementById("photos").textContent);
const id = form.dataset.draft;
let taken = [];

function keep(photos) {
  taken = photos;
  // A form that holds a file input is sent as one with files.
  if (!form.querySelector("[type=file]")) form.append(Object.assign(element("input"), { type: "file", hidden: true }));
  form.querySelectorAll(".entry[open]").forEach(offerPhotos);
  return drafts.put({ id, photos }).catch(() => {});
}

function button(words, onclick) {
  return Object.assign(element("button", "btn btn-sm", words), { type: "button", onclick });
}

function choose(path) {
  const input = Object.assign(element("input"), { type: "file", accept: "image/*", multiple: true });
  input.onchange = async () => {
    const files = await Promise.all([...input.files].map(shrunk));
    keep([...taken, ...files.map((file) => ({ path, file }))]);
  };
  input.click();
}

/** Each reading of a member shows its earlier photos, and takes new ones once it is answered. */
export function offerPhotos(entry) {
  const [code, kind] = ["code", "kind"].map((name) => texts.get(`${entry.dataset.field}.${name}`));
  for (const place of entry.querySelectorAll(".field")) {
    const path = place.dataset.field;
    const name = path.slice(entry.dataset.field.length + 1);
    if (!defects[kind]?.includes(name)) continue;
    const old = earlier.filter((photo) => photo.member === code && photo.defect === name);
    const isSound = ["false", "0", undefined].includes(texts.get(path)) && name !== "anchored";
    (place.querySelector(".shots") ?? place.appendChild(element("div", "shots"))).replaceChildren(
      ...old.map(({ src, day }) => Object.assign(element("img"), { src, alt: day, title: day })),
      ...taken.filter((photo) => photo.path === path).map((photo) => button(`✕ ${photo.file.name}`, () => keep(taken.filter((each) => each !== photo)))),
      ...(isSound || !texts.has(path) ? [] : [button(say("Add a photo", "添加照片"), () => choose(path))]),
    );
  }
}

form.addEventListener("input", ({ target }) => target.name?.startsWith("members.") && offerPhotos(target.closest(".entry")));
form.addEventListener("formdata", ({ formData }) => {
  for (const { path, file } of taken) if (texts.has(`${entryOf(path)}.code`)) formData.append(`photo:${path}`, file);
});

// Photos come back with the draft that they were taken for, and with no other survey.
const hasDraft = !form.querySelector("p[data-draft]").hidden;
(hasDraft ? drafts.get(id).then((draft) => draft && keep(draft.photos)) : drafts.remove(id)).catch(() => {});
