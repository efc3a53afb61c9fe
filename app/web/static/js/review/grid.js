// The review as a grid: a screenful of one column, sorted by reading, so that the odd ones stand out.

import { fill, h } from "../dom.js";
import { kbd } from "../ui/controls.js";
import { caption, counted } from "../ui/format.js";
import { errorLine } from "../ui/states.js";
import { isMark, keyButton } from "./field-form.js";
import { gridCell } from "./grid-cell.js";
import { columnTitle } from "./template-fields.js";

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz"];
const CELL_PX = { narrowest: 190, widest: 560, cropHeight: 64, height: 180, markHeight: 166 };
/** What the title and the buttons above the grid take. */
const TITLE_PX = 62;
const FEWEST_ROWS = 2;
const KEYS = [
  [["A–Z"], "Go to that field (from another: with Alt)"],
  [["Shift", "A–Z"], "Take its first other reading"],
  [["Ctrl", "Enter"], "Confirm from within a field"],
  [["Ctrl", "Z"], "Undo the last screenful"],
];

/** How many cells fit beside each other, and on the screen. */
function layout(stage, { definition }) {
  const [, , width, height] = definition.box;
  const wanted = definition.type === "checkbox" ? 0 : (CELL_PX.cropHeight * width) / height;
  const cellWidth = Math.min(CELL_PX.widest, Math.max(CELL_PX.narrowest, wanted));
  const columns = Math.max(1, Math.round(stage.parentElement.clientWidth / (cellWidth + 24)));
  const top = stage.previousElementSibling.getBoundingClientRect().bottom + scrollY;
  const room = innerHeight - top - TITLE_PX;
  const rows = Math.max(
    FEWEST_ROWS,
    Math.floor(room / (isMark(definition) ? CELL_PX.markHeight : CELL_PX.height)),
  );
  return { columns, count: columns * Math.min(rows, Math.floor(LETTERS.length / columns)) };
}

/** The first column, as far as it fits. Short ones of its kind follow while they fit whole. */
function screenful(stage, ahead) {
  const [first, ...later] = Map.groupBy(ahead, ({ column }) => column).values();
  let fit = layout(stage, first[0]);
  const items = first.slice(0, fit.count);
  for (const column of later) {
    const own = layout(stage, column[0]);
    const next = own.columns < fit.columns ? own : fit;
    const isAlike = isMark(column[0].definition) === isMark(first[0].definition);
    if (!isAlike || items.length + column.length > next.count) break;
    fit = next;
    items.push(...column);
  }
  return { items, columns: fit.columns };
}

const titleOf = ({ column, name, definition }) => (column === name ? caption(definition) : columnTitle(column));

export function gridStage({ queue, stage, view, move, redraw }) {
  const screenfuls = [];
  let shown = null;
  let pressed = null;
  queue.fewestAhead = 2 * LETTERS.length;

  function draw() {
    if (shown) return;
    const { items, columns } = screenful(stage, queue.ahead);
    const titles = [...new Set(items.map(titleOf))];
    const cells = items.map((item, index) =>
      gridCell(Object.assign(item, { wasShown: true }), LETTERS[index], {
        typedNearby: () => typedIn(item.column),
        isAmongOthers: titles.length > 1,
      }),
    );
    const title = titles.length > 1 ? `${titles[0]} … ${titles.at(-1)}` : titles[0];
    const list = h(
      "ul.grid",
      { tabindex: 0, "aria-label": `${title}: ${counted(cells.length, "field")}` },
      cells.map((cell) => cell.element),
    );
    list.style.setProperty("--columns", columns);
    shown = { cells, list, problem: errorLine(), current: null };
    // What is typed for one field is offered for the others, since a column's entries repeat.
    list.addEventListener("keyup", ({ target }) => {
      for (const cell of cells) if (!cell.element.contains(target)) cell.editor.offerAgain?.();
    });
    for (const cell of cells) {
      cell.element.addEventListener("pointerdown", () => (pressed = cell));
      cell.element.addEventListener("focusin", () => pressed || select(cell));
    }
    const buttons = h(
      "div.row.grid-buttons",
      Object.assign(
        keyButton("Back", "PgUp", () => goBack()),
        { disabled: !screenfuls.length },
      ),
      keyButton("Illegible", "F8", () => choose("illegible"), "quiet"),
      keyButton("Ask a colleague", "F9", () => choose("ask"), "quiet"),
      keyButton("Skip", "PgDn", () => choose("skip"), "quiet"),
      keyButton(cells.length > 1 ? `Confirm all ${cells.length}` : "Confirm it", "Enter", confirm, "primary"),
    );
    const keys = h(
      "p.keys.mouse-only",
      KEYS.map(([names, text]) => h("span", kbd(...names), text)),
    );
    // Enter in a value ends its editing. Confirming the screenful is a key of its own, so habit cannot do it.
    const onsubmit = (event) => {
      event.preventDefault();
      list.focus({ preventScroll: true });
    };
    const parts = [h("h2.field-name", title), buttons, shown.problem, list, keys];
    fill(stage, h("form.grid-review", { onsubmit }, parts, h("button", { type: "submit", hidden: true })));
    scrollTo(0, 0);
    list.focus({ preventScroll: true });
  }

  const typedIn = (column) =>
    (shown?.cells ?? [])
      .filter((cell) => cell.item.column === column && cell.isChanged())
      .map((cell) => cell.editor.value())
      .filter(Boolean);

  function select(cell) {
    shown.current = cell;
    for (const each of shown.cells) each.element.classList.toggle("current", each === cell);
  }

  function choose(answer) {
    if (shown.current) shown.current.choose(answer);
    else if (answer === "skip") for (const cell of shown.cells) cell.choose(answer);
    else shown.problem.textContent = "Choose a field first.";
  }

  function confirm(event) {
    const answers = shown.cells.map((cell) => [cell, cell.answer(event.timeStamp)]);
    const given = answers.filter(([, answer]) => answer);
    if (!given.length || answers.some(([cell, answer]) => !answer && cell.isChanged())) {
      shown.problem.textContent = "Not all the pictures have been on screen yet.";
      return;
    }
    screenfuls.push(given.length);
    leave();
    // Those that were not on screen stay at the head of the queue.
    move(() => {
      for (const [{ item }, answer] of given)
        answer === "skip" ? queue.skip(item) : queue.answer(item, answer);
    });
  }

  function leave() {
    for (const cell of shown?.cells ?? []) cell.close();
    shown = null;
  }

  const isChanged = () => shown?.cells.some((cell) => cell.isChanged());
  function goBack(options) {
    if (isChanged())
      shown.problem.textContent = "Confirm this screenful first, or your changes to it would be lost.";
    if (!screenfuls.length || isChanged()) return;
    queue.back(Math.min(screenfuls.pop(), queue.behind.length), options);
    leave();
    redraw();
  }

  function stepFor(event) {
    const isTyping = event.target.matches("input, .answers, .answers *");
    if ((event.ctrlKey || event.metaKey) && event.code === "KeyZ" && !isTyping)
      return () => goBack({ undo: true });
    if (event.key === "PageUp") return () => goBack();
    if (shown && event.key === "Enter" && (event.ctrlKey || event.metaKey)) return () => confirm(event);
    if (!shown || event.ctrlKey || event.metaKey) return null;
    if (event.key === "Enter" && event.target === shown.list) return () => confirm(event);
    const other = { F8: "illegible", F9: "ask", PageDown: "skip" }[event.key];
    if (other) return () => choose(other);
    // By the letter where the keyboard gives one, and else by the key's place, as under a Nepali layout.
    const letter = (
      /^[a-z]$/i.test(event.key) ? event.key : (event.code.match(/^Key(.)$/)?.[1] ?? "")
    ).toLowerCase();
    const cell = (event.altKey || !isTyping) && shown.cells.find((each) => each.letter === letter);
    return (
      cell &&
      (() => {
        select(cell);
        cell.visit(event.shiftKey);
      })
    );
  }

  function onkeydown(event) {
    const step = !event.isComposing && !event.target.closest("select, dialog, #gate") && stepFor(event);
    if (!step) return;
    event.preventDefault();
    if (!event.repeat) step();
  }

  // Choosing a cell unfolds it, so that waits for the click: its target must not move from under the pointer.
  for (const type of ["click", "pointercancel", "contextmenu"])
    addEventListener(
      type,
      () => {
        if (shown?.cells.includes(pressed)) select(pressed);
        pressed = null;
      },
      { signal: view.signal },
    );
  addEventListener("keydown", onkeydown, { signal: view.signal });
  view.unsaved = () => isChanged() && "The changes on this screen have not been confirmed.";
  return { draw, leave, goBack };
}
