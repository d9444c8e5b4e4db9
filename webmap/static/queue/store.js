// Keeps drafts and unsent entries in IndexedDB, which takes photos and needs no HTTPS.
const TABLES = ["drafts", "entries"];

/** Runs `work` on the tables, and gives its request's result once all of it is on disk. */
function transact(mode, work) {
  return new Promise((resolve, reject) => {
    // Opened anew each time, since a phone closes the connections of a page that sleeps.
    const opening = indexedDB.open("guji", 1);
    opening.onupgradeneeded = () => TABLES.forEach((name) => opening.result.createObjectStore(name, { keyPath: "id" }));
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => resolve(opening.result);
  }).then((database) => new Promise((resolve, reject) => {
    const transaction = database.transaction(TABLES, mode, { durability: "strict" });
    const request = work(...TABLES.map((name) => transaction.objectStore(name)));
    transaction.oncomplete = () => resolve(request?.result);
    transaction.onabort = () => reject(transaction.error);
    database.close();
  }));
}

export const drafts = {
  get: (id) => transact("readonly", (table) => table.get(id)),
  ids: () => transact("readonly", (table) => table.getAllKeys()),
  put: (draft) => transact("readwrite", (table) => table.put(draft)),
  remove: (id) => transact("readwrite", (table) => table.delete(id)),
};

export const entries = {
  all: async () => (await transact("readonly", (_, table) => table.getAll())).sort((a, b) => a.at - b.at),

  /** Adds an entry, and in the same stroke removes the draft or the entry whose id it `replaces`. */
  add: (entry, replaces) => transact("readwrite", (...tables) => {
    if (replaces) tables.forEach((table) => table.delete(replaces));
    return tables[1].add(entry);
  }),

  /** Changes an entry, unless another tab has sent it meanwhile. */
  change: (id, values) => transact("readwrite", (_, table) => {
    table.get(id).onsuccess = ({ target }) => target.result && table.put({ ...target.result, ...values });
  }),

  remove: (id) => transact("readwrite", (_, table) => table.delete(id)),
};
