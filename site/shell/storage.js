// localStorage, which may be full or forbidden. What it will not take is held for as long as the page is open.
const PREFIX = "gamelan-workbench/";
const held = new Map();

function attempt(action, otherwise) {
  try {
    return action(localStorage);
  } catch {
    return otherwise;
  }
}

export const stored = {
  get: (key) => held.get(key) ?? attempt((store) => store.getItem(PREFIX + key), null),
  /** Returns whether it will outlast the page. */
  put(key, text) {
    const lasting = attempt((store) => (store.setItem(PREFIX + key, text), true), false);
    if (lasting) held.delete(key);
    else held.set(key, text);
    return lasting;
  },
  remove(key) {
    held.delete(key);
    attempt((store) => store.removeItem(PREFIX + key));
  },
  /** Everything under `folder`, as {name: text}. */
  list(folder) {
    const ours = attempt(Object.keys, []).filter((key) => key.startsWith(PREFIX));
    const keys = [...ours.map((key) => key.slice(PREFIX.length)), ...held.keys()];
    const inside = keys.filter((key) => key.startsWith(`${folder}/`));
    return Object.fromEntries(inside.map((key) => [key.slice(folder.length + 1), stored.get(key)]));
  },
  isOnlyHeld: (key) => held.has(key),
};

addEventListener("beforeunload", (event) => {
  if ([...held.keys()].some((key) => key !== "language")) event.preventDefault();
});
