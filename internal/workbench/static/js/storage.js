// What the browser keeps between visits. A browser may refuse; the page then forgets.

/** @param {string} name Servers under different paths of one host keep theirs apart. */
const key = (name) => `strata:${location.pathname}:${name}`;

/**
 * @param {string} name
 * @returns {unknown}
 */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(key(name)) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {string} name
 * @param {unknown} value
 */
export function keep(name, value) {
  try {
    localStorage.setItem(key(name), JSON.stringify(value));
  } catch {
    // Storage is full or forbidden.
  }
}
