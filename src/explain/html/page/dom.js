// Makes and finds elements. Strings always become text nodes, so source text is never markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {...(Node | string)} children
 */
export function html(tag, classes, ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no element '${id}'`);
  return element;
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * A function can have more rows than a call can have arguments.
 * @param {Element} parent
 * @param {Iterable<Node>} children
 */
export function fill(parent, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) fragment.append(child);
  parent.replaceChildren(fragment);
}

/**
 * Scrolls the pane alone, and only if the element is out of sight. `scrollIntoView` would move the page too.
 * @param {Element} pane
 * @param {Element | undefined} element
 */
export function reveal(pane, element) {
  if (!element) return;
  const [frame, box] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  if (box.top < frame.top - 1 || box.bottom > frame.top + pane.clientHeight) {
    pane.scrollTop += box.top - frame.top - Math.max(0, pane.clientHeight - box.height) / 3;
  }
  if (box.left < frame.left - 1 || box.right > frame.left + pane.clientWidth + 1) {
    pane.scrollLeft += box.left - frame.left - (pane.clientWidth - box.width) / 2;
  }
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
