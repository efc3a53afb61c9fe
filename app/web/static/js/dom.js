// Builds elements. Strings only ever become text nodes or attribute values, never markup.

const PROPERTIES = new Set(["value", "checked", "selected", "disabled", "hidden"]);

/** h("a.button.primary", {href, onclick}, ...children). Null and false children are left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const props = children[0]?.constructor === Object ? children.shift() : {};
  fill(element, children);
  for (const [key, value] of Object.entries(props)) {
    if (value === undefined || value === null) continue;
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key === "class")
      element.classList.add(
        ...String(value || "")
          .split(" ")
          .filter(Boolean),
      );
    else if (key === "style") Object.assign(element.style, value);
    else if (PROPERTIES.has(key)) element[key] = value;
    else if (key.startsWith("aria-")) element.setAttribute(key, String(value));
    else if (value !== false) element.setAttribute(key, value === true ? "" : value);
  }
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

let lastId = 0;
export const newId = () => `id-${++lastId}`;

/** A random name. crypto.randomUUID is missing on plain HTTP across an office network. */
export function randomKey() {
  return [...crypto.getRandomValues(new Uint8Array(12))].map((n) => n.toString(16).padStart(2, "0")).join("");
}

/** The style that lays a box of page pixels over a picture of that page, at any size. */
export function placement([x, y, width, height], [pageWidth, pageHeight]) {
  const share = (part, whole) => `${(100 * part) / whole}%`;
  return {
    left: share(x, pageWidth),
    top: share(y, pageHeight),
    width: share(width, pageWidth),
    height: share(height, pageHeight),
  };
}
