// Tables, and lists that are fetched a page at a time.

import { fill, h } from "../dom.js";
import { number } from "./format.js";
import { failure, loading } from "./states.js";

/** Each row is a list of cells: a <td>, or what goes into one. */
export function table(name, headings, rows, look = "stacks") {
  const cell = (content, column) => {
    const element = content instanceof HTMLTableCellElement ? content : h("td", content);
    element.dataset.label = headings[column];
    return element;
  };
  return h(
    "div.table",
    { class: look, role: "region", "aria-label": name, tabindex: 0 },
    h(
      "table",
      h(
        "thead",
        h(
          "tr",
          headings.map((text) => h("th", { scope: "col" }, text || h("span.unseen", "Actions"))),
        ),
      ),
      h(
        "tbody",
        rows.map((row) => h("tr", row.map(cell))),
      ),
    ),
  );
}

/** `fetchPage({limit, offset})` gives a list of the API; `draw(items)` gives what to show for it. */
export function pagedList(fetchPage, draw, { limit = 50, offset = 0 } = {}) {
  const element = h("div.stack", loading());
  let latest = 0;
  let shown = null;

  async function load(from = offset) {
    const call = ++latest;
    try {
      const page = await fetchPage({ limit, offset: from });
      if (call !== latest) return;
      if (from && !page.items.length) return await load(0);
      offset = from;
      // Drawing the same rows again would take away the focus and the scroll position.
      if (shown === JSON.stringify(page) && page.total) return;
      shown = JSON.stringify(page);
      const content = await draw(page.items);
      if (call === latest) fill(element, content, pager(page));
      else shown = null;
    } catch (error) {
      shown = null;
      if (call === latest)
        fill(
          element,
          failure(error, () => load(from)),
        );
    }
  }

  function pager({ total, items }) {
    if (total <= limit) return null;
    const turn = (text, to, disabled) =>
      h(
        "button.button",
        { disabled, onclick: () => load(to).then(() => element.querySelector("[tabindex], a")?.focus()) },
        text,
      );
    return h(
      "nav.pager",
      { "aria-label": "Pages of the list" },
      h("span.muted", `${number(offset + 1)}–${number(offset + items.length)} of ${number(total)}`),
      turn("Previous", Math.max(0, offset - limit), offset === 0),
      turn("Next", offset + limit, offset + limit >= total),
    );
  }

  return { element, load };
}

/** A search box that waits for a pause in the typing. */
export function searchBox(label, value, search) {
  let timer;
  const oninput = (event) => {
    clearTimeout(timer);
    timer = setTimeout(() => search(event.target.value.trim()), 250);
  };
  return h("input.search", { type: "search", "aria-label": label, placeholder: label, value, oninput });
}
