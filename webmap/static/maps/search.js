// The search box, with suggestions for the mouse and the keyboard.
import { element, say } from "./elements.js";

/** `suggest(words)` gives entries `{sign, name, about, choose}`. */
export function addSearch(suggest) {
  const [input, list] = ["find", "suggestions"].map((id) => document.getElementById(id));
  let [entries, active, timer, shownFor] = [[], 0, 0, null];

  function setOpen(open) {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    if (!open) input.removeAttribute("aria-activedescendant");
  }

  function activate(place) {
    if (!entries.length) return;
    active = (place + entries.length) % entries.length;
    [...list.children].forEach((item, each) => item.setAttribute("aria-selected", each === active));
    input.setAttribute("aria-activedescendant", list.children[active].id);
    list.children[active].scrollIntoView({ block: "nearest" });
  }

  function choose(entry) {
    setOpen(false);
    entry?.choose();
  }

  async function update() {
    clearTimeout(timer);
    const words = input.value.trim();
    if (!words) return setOpen(false);
    let failure;
    const found = await suggest(words).catch((error) => ((failure = error.message), []));
    if (words !== input.value.trim() || document.activeElement !== input) return;
    [entries, shownFor] = [found, words];
    const option = (entry, place) => {
      const item = element("li", "", element("div", "", entry.sign, element("span", "", entry.name, entry.about && element("small", "", entry.about))));
      item.setAttribute("role", "option");
      return Object.assign(item, { id: `suggestion-${place}`, onclick: () => choose(entry) });
    };
    list.replaceChildren(...(found.length ? found.map(option) : [element("li", "empty", failure ?? say("Nothing found.", "未找到。"))]));
    setOpen(true);
    activate(0);
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(update, 120);
  });
  input.addEventListener("blur", () => setOpen(false));
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", async (event) => {
    // While Chinese is being typed, these keys belong to the input method.
    if (event.isComposing || !["ArrowDown", "ArrowUp", "Enter", "Escape"].includes(event.key)) return;
    if (event.key === "Escape" && list.hidden) return;
    event.preventDefault();
    if (event.key === "Escape") return setOpen(false);
    const stale = list.hidden || shownFor !== input.value.trim();
    if (stale) await update();
    if (event.key === "Enter" && entries.length && !list.hidden) choose(entries[active]);
    else if (event.key !== "Enter" && !stale) activate(active + (event.key === "ArrowDown" ? 1 : -1));
  });
}
