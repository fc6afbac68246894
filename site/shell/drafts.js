// Saves the text at each keystroke, here and not in the worker, so that a dying worker loses nothing.
// A draft is stored as draft/<id> = {"version": 1, "text", "dialect", "saved"}.
import { stored } from "./storage.js";

/** What the editor holds, and the draft it is saved in, if it has been changed at all. */
export const current = { id: null, text: null, dialect: null, unsaved: false };

let lastSeen = null;
const freshId = () => Date.now().toString(36) + Math.random().toString(36).slice(2, 6);

/** Start on another piece. Its first change goes to draft `id`, or to a new one. */
export function open(id, text, dialect) {
  Object.assign(current, { id, text, dialect, unsaved: false });
  lastSeen = id && stored.get(`draft/${id}`);
  history.replaceState({ draft: id }, "");
}

/** Returns "saved", "failed", or "forked" when another tab changed this draft and both are kept. */
export function save(text, dialect = current.dialect) {
  const theirs = current.id && stored.get(`draft/${current.id}`);
  const forked = Boolean(theirs) && theirs !== lastSeen;
  const id = forked || !current.id ? freshId() : current.id;
  const record = JSON.stringify({ version: 1, text, dialect, saved: Date.now() });
  Object.assign(current, { text, dialect, unsaved: !stored.put(`draft/${id}`, record) });
  if (current.unsaved) return "failed";
  // The address lags behind the typing; this tells a reload which draft is newer than it.
  if (id !== current.id) history.replaceState({ draft: id }, "");
  current.id = id;
  lastSeen = record;
  return forked ? "forked" : "saved";
}

addEventListener("beforeunload", (event) => {
  if (current.unsaved) event.preventDefault();
});
