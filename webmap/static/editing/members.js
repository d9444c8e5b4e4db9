// The page that edits members in bulk. The ticks of its list follow the plan, and are what is sent.
import { choosing, onMark } from "./choosing.js";
import "./forms.js";

const form = document.getElementById("members");
const ticks = [...form.querySelectorAll("[name=member]")];
const { choose } = choosing(form, (chosen) => ticks.forEach((tick) => (tick.checked = chosen.has(tick.value))));

onMark(form, (code) => choose([code]));
for (const tick of ticks) tick.onchange = () => choose([tick.value], tick.checked);
choose(ticks.filter((tick) => tick.checked).map((tick) => tick.value), true);

// Enter means the button of the fold in which it is pressed, not the form's first.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
  event.preventDefault();
  event.target.closest("[data-action]")?.querySelector("[name=do]").click();
});
