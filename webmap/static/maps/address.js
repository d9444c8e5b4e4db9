// The address bar holds the whole view, so that it can be passed on.
const LOOKS = ["colour", "show", "layers"];

export const parameter = (name) => new URLSearchParams(location.search).get(name);

/** This page's address with some parameters changed. A blank drops one. */
export function addressWith(changes, from = location.href) {
  const url = new URL(from);
  url.searchParams.delete("lang");
  for (const [name, value] of Object.entries(changes)) value ? url.searchParams.set(name, value) : url.searchParams.delete(name);
  url.search = url.search.replaceAll("%2C", ",");
  return url.href;
}

const looks = () => Object.fromEntries(LOOKS.map((name) => [name, parameter(name)]));

export function remember(changes) {
  history.replaceState(null, "", addressWith(changes));
  const other = document.querySelector("a[data-language]");
  other.href = addressWith({ lang: other.lang.slice(0, 2) });
  // A link to other filters keeps the look of the map, and opens on its own sites.
  for (const link of document.querySelectorAll(".sheet a")) {
    if (link.pathname === location.pathname) link.href = addressWith({ ...looks(), at: null, site: null }, link.href);
  }
}

/** Another region or circle opens on itself. Any other filter leaves the map where it is. */
export function keepViewIn(form) {
  const place = (entries) => ["region", "near"].map((name) => entries.getAll(name).filter(Boolean).pop() ?? "").join();
  form.addEventListener("formdata", ({ formData }) => {
    const moved = place(formData) !== place(new URLSearchParams(location.search));
    for (const [name, value] of Object.entries({ ...looks(), at: !moved && parameter("at"), site: null })) {
      value ? formData.set(name, value) : formData.delete(name);
    }
  });
}
