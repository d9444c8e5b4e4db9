// What every page does. All of it is a convenience: the pages work without.
const openMenus = () => document.querySelectorAll("details.menu[open]");

document.addEventListener("click", ({ target }) => {
  for (const menu of openMenus()) if (!menu.contains(target)) menu.open = false;
  if (target.closest("[data-print]")) print();
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const menu of openMenus()) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

document.addEventListener("change", ({ target }) => {
  if (!target.matches(".filters select[name=region]")) return;
  const ranks = [...target.form.querySelectorAll("select[name=region]")];
  for (const lower of ranks.slice(ranks.indexOf(target) + 1)) lower.value = "";
  target.form.requestSubmit();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// Blank filters would only lengthen an address that people pass round.
document.addEventListener("formdata", ({ target, formData }) => {
  if (!target.matches(".filters")) return;
  const entries = [...formData].filter(([, value]) => value);
  for (const name of new Set(formData.keys())) formData.delete(name);
  for (const [name, value] of entries) name === "region" ? formData.set(name, value) : formData.append(name, value);
}, true);

addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details.fold:not([open])");
  for (const fold of closed) fold.open = true;
  addEventListener("afterprint", () => closed.forEach((fold) => (fold.open = false)), { once: true });
});

function unfoldTarget() {
  const fold = document.getElementById(decodeURIComponent(location.hash.slice(1)))?.closest("details");
  if (fold) fold.open = true;
}
addEventListener("hashchange", unfoldTarget);
unfoldTarget();

// On a phone the sections scroll sideways.
const section = document.querySelector(".bar nav [aria-current]");
if (section) section.parentNode.scrollLeft = section.offsetLeft - (innerWidth - section.offsetWidth) / 2;

// A plain form that meets an ended session comes back, after the sign-in, with what was typed.
const typedIn = (form) => [...form.elements].filter(({ name, type }) => name && !/hidden|password|file|submit/.test(type));
const plainForms = [...document.querySelectorAll("main form[method=post]:not([data-sent])")];
plainForms.forEach((form, number) => {
  const key = `typed ${location.pathname} ${number}`;
  const kept = location.hash === "#typed" && JSON.parse(sessionStorage.getItem(key));
  sessionStorage.removeItem(key);
  if (kept && kept.length === typedIn(form).length) {
    typedIn(form).forEach((input, at) => Object.assign(input, kept[at]));
    for (let fold = form.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  }
  form.addEventListener("submit", () => sessionStorage.setItem(key, JSON.stringify(typedIn(form).map(({ value, checked }) => ({ value, checked })))));
});
