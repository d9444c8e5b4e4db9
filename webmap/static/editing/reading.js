// Shows how a job is going, and its result once it has ended.
import { ask } from "../maps/asking.js";

const panel = document.querySelector("[data-ask]");
const [bar, words, elapsed] = ["progress", "[data-words]", "[data-elapsed]"].map((selector) => panel.querySelector(selector));

async function follow(pause) {
  const state = await ask(panel.dataset.ask).catch(({ message }) => ({ words: message }));
  if (state.ended) return panel.dataset.then ? location.replace(panel.dataset.then) : location.reload();
  state.share ? (bar.value = state.share) : bar.removeAttribute("value");
  words.textContent = state.words;
  elapsed.textContent = new Date(performance.now()).toISOString().slice(14, 19);
  setTimeout(follow, pause, Math.min(pause * 1.5, 1000));
}
setTimeout(follow, 100, 150);
