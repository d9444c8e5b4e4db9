// Chooses members: on the plan one by one, or by kind.
export const marksOf = (root) => new Map([...root.querySelectorAll("[data-member]")].map((mark) => [mark.dataset.member, mark]));

/** Calls `act` with the code of each mark that is tapped, or pressed on the keyboard. */
export function onMark(root, act) {
  root.addEventListener("click", ({ target }) => target.closest("[data-member]") && act(target.closest("[data-member]").dataset.member));
  root.addEventListener("keydown", (event) => {
    if (!event.target.matches("[data-member]") || !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    act(event.target.dataset.member);
  });
}

/** The codes that are `chosen`, and `choose(codes, yes)`. `changed` is told of each change. */
export function choosing(root, changed) {
  const marks = marksOf(root);
  const chosen = new Set();
  const buttons = [...root.querySelectorAll("[data-choose]")];
  const group = ({ dataset }) => [...marks.keys()].filter((code) => !dataset.choose || marks.get(code).dataset.kind === dataset.choose);

  function choose(codes, yes = !codes.every((code) => chosen.has(code))) {
    for (const code of codes) yes ? chosen.add(code) : chosen.delete(code);
    for (const [code, mark] of marks) mark.setAttribute("aria-pressed", chosen.has(code));
    for (const button of buttons) button.setAttribute("aria-pressed", group(button).every((code) => chosen.has(code)));
    for (const count of root.querySelectorAll("[data-chosen]")) count.textContent = chosen.size;
    changed(chosen);
  }

  for (const button of buttons) button.onclick = () => choose(group(button));
  return { chosen, choose };
}
