// Builds elements. Every string becomes a text node, so nothing from a document or a query is ever read as markup.

/**
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [_kind] Tells the type checker which kind of element it is.
 */
export function byId(id, _kind) {
  return /** @type {Kind} */ (document.getElementById(id));
}

/**
 * As in make("a.title", {href}, "text"). Attributes and children that are false or null are left out.
 * @param {string} name
 * @param {Record<string, string | number | false | null | undefined | ((event: Event) => unknown)>} attributes
 * @param {Child[]} children
 */
export function make(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else if (value !== false && value !== null && value !== undefined) element.setAttribute(key, String(value));
  }
  element.append(...present(children));
  return element;
}

/**
 * Whatever had the focus hands it to the new element with the same `data-key`.
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
  element.replaceChildren(...present(children));
  if (key) focusOn(key, element);
}

/**
 * @param {string} key
 * @param {ParentNode} within
 */
export function focusOn(key, within) {
  const element = within.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (element instanceof HTMLElement) element.focus({ preventScroll: true });
}

/**
 * @param {Child[]} items
 * @returns {Child[]}
 */
export function listed(items) {
  return items.flatMap((item, at) => (at ? [", ", item] : [item]));
}

/**
 * @param {Child[]} children
 * @returns {(Node | string)[]}
 */
function present(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return present(child);
    return child ? [child] : [];
  });
}
