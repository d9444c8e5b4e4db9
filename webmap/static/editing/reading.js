// Shows how the reading of an upload is going, and its result once it has ended.
import { ask } from "../maps/asking.js";

const panel = document.querySelector("[data-ask]");
const [bar, words, elapsed] = ["progress", "[data-words]", "[data-elapsed]"].map((selector) => panel.querySelector(selector));

for (let pause = 100; ; pause = Math.min(pause * 1.5, 1000)) {
  await new Promise((resolve) => setTimeout(resolve, pause));
  const state = await ask(panel.dataset.ask).catch(({ message }) => ({ words: message }));
  if (state.ended) break;
  state.share ? (bar.value = state.share) : bar.removeAttribute("value");
  words.textContent = state.words;
  elapsed.textContent = new Date(performance.now()).toISOString().slice(14, 19);
}
location.reload();
