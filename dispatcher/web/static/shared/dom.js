// Builds and updates the page. Strings only ever become text nodes or attribute values, never markup.

const SVG = "http://www.w3.org/2000/svg";

export const $ = (selector) => document.querySelector(selector);

/** An element from "tag.class.class", optional attributes, and children. False and null are left out. */
export const h = (name, ...content) => build((tag) => document.createElement(tag), name, content);

export const svg = (name, ...content) => build((tag) => document.createElementNS(SVG, tag), name, content);

function build(create, name, content) {
  const [tag, ...classes] = name.split(".").filter(Boolean);
  const element = create(tag);
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  element.classList.add(...classes);
  for (const [attribute, value] of Object.entries(attributes)) {
    if (present(value)) element.setAttribute(attribute, value === true ? "" : value);
  }
  element.append(...nodes(content));
  return element;
}

const present = (value) => value !== null && value !== undefined && value !== false;

function nodes(content) {
  return content
    .flat(Infinity)
    .filter(present)
    .map((child) => (child instanceof Node ? child : document.createTextNode(child)));
}

/**
 * Makes `parent` show `content`, keeping the elements that are already there, so that focus, scrolling,
 * selected text and typed values outlive a refresh. Elements with a data-key are matched by it.
 */
export function render(parent, ...content) {
  const wanted = nodes(content);
  const spare = new Map();
  for (const node of parent.childNodes) {
    if (!spare.has(identity(node))) spare.set(identity(node), []);
    spare.get(identity(node)).push(node);
  }
  const kept = wanted.map((node) => {
    const old = spare.get(identity(node))?.shift();
    return old ? update(old, node) : node;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  let place = parent.firstChild;
  for (const node of kept) {
    if (node === place) place = place.nextSibling;
    else parent.insertBefore(node, place);
  }
}

const identity = (node) => `${node.nodeName} ${node.dataset?.key ?? ""}`;

function update(old, node) {
  if (old.isEqualNode(node)) return old;
  if (node.nodeType === Node.TEXT_NODE) {
    old.data = node.data;
    return old;
  }
  for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  render(old, ...node.childNodes);
  return old;
}

/** Calls `actions[name](dataset, event)` for a click on any element with data-action="name". */
export function onAction(actions) {
  document.addEventListener("click", (event) => {
    const source = event.target.closest("[data-action]");
    if (source) actions[source.dataset.action]({ ...source.dataset }, event);
  });
}

/** An identifier from outside. Its writing direction cannot reorder the words around it. */
export const name = (text) => h("bdi", text);
