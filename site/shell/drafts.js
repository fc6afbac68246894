// Saves the text at each keystroke, here and not in the worker, so that a dying worker loses nothing.
// A draft is stored as draft/<id> = {"version": 1, "text", "dialect", "saved"}.
import { stored } from "./storage.js";

/** What the editor holds, and the draft it is saved in, if it has been changed at all. */
export const current = { id: null, text: null, dialect: null };

let lastSeen = null;
const freshId = () => Date.now().toString(36) + Math.random().toString(36).slice(2, 6);

/** The address lags behind the typing, so a reload is told which draft is newer than it. */
function settle(id, text, dialect) {
  Object.assign(current, { id, text, dialect });
  lastSeen = id && stored.get(`draft/${id}`);
  const failed = stored.isOnlyHeld(`draft/${id}`);
  const draft = failed ? null : id;
  if (history.state?.draft !== draft) history.replaceState({ draft }, "");
  return failed ? "failed" : "saved";
}

/** Start on another piece. Its first change goes to draft `id`, or to a new one. Returns as `save` does. */
export const open = settle;

/** Returns "saved", "failed", or "forked" when another tab changed this draft and both are kept. */
export function save(text, dialect = current.dialect) {
  const theirs = current.id && stored.get(`draft/${current.id}`);
  const forked = Boolean(theirs) && theirs !== lastSeen;
  const id = forked || !current.id ? freshId() : current.id;
  const lasting = stored.put(`draft/${id}`, JSON.stringify({ version: 1, text, dialect, saved: Date.now() }));
  const outcome = settle(id, text, dialect);
  return forked && lasting ? "forked" : outcome;
}
