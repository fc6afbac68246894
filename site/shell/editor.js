// The text box. Python counts characters where JavaScript counts UTF-16 units, so positions are converted here.
import * as drafts from "./drafts.js";
import { find, onLocal, send, surface } from "./surface.js";

const box = () => find("#notation-text");
const toCharacters = (text, units) => [...text.slice(0, units)].length;
const toUnits = (text, characters) => [...text].slice(0, characters).join("").length;

// Counts the texts that Python has put in the box, so that it can tell typing into an older one.
let revision = 0;
let caretKnownToPython = null;
let lastOutcome = "saved";

function report(outcome) {
  if (outcome !== lastOutcome) send("notices.draft_saved", outcome);
  lastOutcome = outcome;
}

export function openText(text, dialect, draft, newRevision) {
  lastOutcome = "saved"; // the worker may be a new one
  report(drafts.open(draft, text, dialect));
  show(text, text.length, newRevision);
  box().scrollTop = 0;
}

export function changeText(text, dialect, caret, newRevision) {
  report(drafts.save(text, dialect));
  show(text, toUnits(text, caret), newRevision);
}

function show(text, caret, newRevision) {
  revision = newRevision;
  box().value = text;
  select(caret, caret);
  caretKnownToPython = caret;
}

export function selectText(start, end) {
  const editor = box();
  const [from, to] = [toUnits(editor.value, start), toUnits(editor.value, end)];
  if (!editor.offsetParent) return;
  // On a phone the keypad takes the place of the keyboard, which would hide the score.
  if (matchMedia("(pointer: coarse)").matches) editor.inputMode = "none";
  editor.focus({ preventScroll: true });
  select(from, to);
}

/** Browsers do not scroll to a selection. Lines wrap, so how far down it lies is measured on the text before it. */
function select(from, to) {
  const editor = box();
  const { value, scrollTop, clientHeight } = editor;
  editor.value = value.slice(0, to);
  const depth = editor.scrollHeight;
  editor.value = value;
  editor.setSelectionRange(from, to);
  const inView = depth > scrollTop + 30 && depth <= scrollTop + clientHeight;
  editor.scrollTop = depth <= clientHeight ? 0 : inView ? scrollTop : depth - clientHeight / 2;
}

surface.addEventListener("input", ({ target }) => {
  if (target !== box()) return;
  report(drafts.save(target.value));
  caretKnownToPython = null;
  const caret = toCharacters(target.value, target.selectionEnd);
  send("editor.type", { text: target.value, caret, revision }, { latest: true });
});

surface.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (event.target !== box() || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
  event.preventDefault(); // the browser's own history knows nothing of the keypad
  send(key === "y" || event.shiftKey ? "editor.redo" : "editor.undo");
});

surface.addEventListener("pointerdown", ({ target }) => {
  if (target === box()) target.inputMode = "text";
});
surface.addEventListener("mousedown", (event) => {
  if (event.target.closest("[data-local=key]")) event.preventDefault(); // leave the caret where it shows
});

onLocal("key", ({ dataset }) => {
  // Quick presses outrun Python's answers, so the caret is sent only when the user has moved it.
  const { value, selectionEnd } = box();
  const caret = selectionEnd === caretKnownToPython ? null : toCharacters(value, selectionEnd);
  caretKnownToPython = selectionEnd;
  send("editor.press", { key: dataset.value, caret });
});
