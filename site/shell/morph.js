// Changes an element's children into new HTML in place, so that focus, scrolling and open folds survive.

// What lives in these is filled in separately.
const OWN_CONTENT = "[data-region], [data-plot], textarea";
// The user or the page sets these, not Python.
const LIVE_ATTRIBUTES = new Set(["open", "src"]);

const identity = (node) => {
  const { region, plot, key, recording, action, local } = node.dataset ?? {};
  return [node.nodeName, node.id, region, plot, key, recording, action, local].join();
};

export function morph(element, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  morphChildren(element, template.content);
}

function morphChildren(parent, wanted) {
  let old = parent.firstChild;
  for (const fresh of [...wanted.childNodes]) {
    let match = old;
    while (match && identity(match) !== identity(fresh)) match = match.nextSibling;
    if (!match) {
      parent.insertBefore(fresh, old);
      continue;
    }
    while (old !== match) old = removeAndStep(old);
    morphNode(match, fresh);
    old = match.nextSibling;
  }
  while (old) old = removeAndStep(old);
}

function removeAndStep(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function morphNode(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.matches("svg")) {
    if (!old.isEqualNode(fresh)) old.replaceChildren(...fresh.childNodes);
    return copyAttributes(old, fresh);
  }
  const { value, checked } = fresh;
  const valueChanged = old.getAttribute("value") !== fresh.getAttribute("value");
  copyAttributes(old, fresh);
  if (!old.matches(OWN_CONTENT)) morphChildren(old, fresh);
  if (old.matches("select")) old.value = value;
  else if (old.matches("input[type=checkbox]")) old.checked = checked;
  else if (old.matches("input:not([type=file]):not(:focus)") && valueChanged) old.value = value;
}

function copyAttributes(old, fresh) {
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && !LIVE_ATTRIBUTES.has(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !LIVE_ATTRIBUTES.has(name)) old.setAttribute(name, value);
  }
}
