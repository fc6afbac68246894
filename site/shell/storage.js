// localStorage, which may be full or forbidden. Writes say whether they worked.
const PREFIX = "gamelan-workbench/";

function attempt(action, otherwise) {
  try {
    return action(localStorage);
  } catch {
    return otherwise;
  }
}

export const stored = {
  get: (key) => attempt((store) => store.getItem(PREFIX + key), null),
  put: (key, text) => attempt((store) => (store.setItem(PREFIX + key, text), true), false),
  remove: (key) => attempt((store) => store.removeItem(PREFIX + key)),
  /** Everything under `folder`, as {name: text}. */
  list(folder) {
    const start = `${PREFIX}${folder}/`;
    const keys = attempt(Object.keys, []).filter((key) => key.startsWith(start));
    return Object.fromEntries(keys.map((key) => [key.slice(start.length), localStorage.getItem(key)]));
  },
};
