// The blank with its boxes: drawing, selecting, moving and resizing by pointer and by key.

import { fill, h, placement } from "../dom.js";
import { toast } from "../ui/states.js";
import { boxOf, isAnchor } from "./draft.js";
import { addField, deleteSelection, duplicateSelection, reshapeSelection } from "./edits.js";
import { tableElement } from "./table-box.js";
import { addTable, moveRowRule, snapTable } from "./table-edits.js";

const HANDLES = ["nw", "n", "ne", "e", "se", "s", "sw", "w"];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = [0.5, 0.75, 1, 1.5, 2, 3, 4];
/** Screen pixels that a click may wander before it is a drag. */
const SLACK = 4;

export const spanning = ([x1, y1], [x2, y2]) => [
  Math.min(x1, x2),
  Math.min(y1, y2),
  Math.abs(x1 - x2),
  Math.abs(y1 - y2),
];
const touches = (a, b) =>
  [0, 1].every((axis) => a[axis] < b[axis] + b[axis + 2] && b[axis] < a[axis] + a[axis + 2]);

/** With no handle, all four sides move. */
function dragged([x, y, width, height], handle, [across, down]) {
  const moved = (letter, distance) => (!handle || handle.includes(letter) ? distance : 0);
  return spanning(
    [x + moved("w", across), y + moved("n", down)],
    [x + width + moved("e", across), y + height + moved("s", down)],
  );
}
const report = (error) => toast(error.message, "bad");

export function designCanvas(draft) {
  const picture = h("img", { alt: "The blank form", draggable: "false" });
  const boxes = h("div");
  const band = h("div.band", { hidden: true });
  const sheet = h("div.sheet.board", { onpointerdown }, picture, boxes, band);
  const element = h(
    "div.canvas",
    { tabindex: 0, role: "application", "aria-label": "The blank form and its boxes", onkeydown },
    sheet,
  );
  const parts = new WeakMap();
  let zoom = 1;
  let isDragging = false;
  let drawsTable = false;

  function boxElement(part, style, ...children) {
    const { item, field, table } = part;
    const isSelected = draft.selection.has(item);
    const name = isAnchor(part) ? "Anchor" : [(field ?? table).name, item.value].filter(Boolean).join(": ");
    const kind = table ? (field ? "table-column" : "whole-table") : field ? "" : "anchor";
    const box = h(
      "div.box",
      {
        class: `${kind} ${isSelected ? "selected" : ""} ${draft.unused.has(field) ? "unused" : ""}`,
        title: name,
        style,
      },
      children,
      item.cells > 1 && h("span.cells", { style: { backgroundSize: `${100 / item.cells}% 100%` } }),
      isSelected &&
        draft.selection.size === 1 && [
          h("span.tag", name),
          h(
            "span.handles",
            (table && field ? ["w", "e"] : HANDLES).map((handle) =>
              h("span.handle", { "data-handle": handle }),
            ),
          ),
        ],
    );
    parts.set(box, part);
    return box;
  }

  const partsHere = () => draft.parts.filter(({ page }) => page === draft.page);

  function draw() {
    const { size, picture: source } = draft.pages[draft.page - 1];
    if (picture.getAttribute("src") !== source)
      Object.assign(picture, { src: source, width: size[0], height: size[1] });
    const drawn = (part) =>
      part.table
        ? !part.field && tableElement(draft, part.table, boxElement)
        : boxElement(part, placement(part.item.box, size));
    const noticed = (box) => h("span.noticed", { style: placement(box, size) });
    fill(boxes, partsHere().map(drawn), draft.pages[draft.page - 1].writing?.map(noticed));
    if (!isDragging) reveal();
  }

  /** Scrolls the canvas alone; scrollIntoView would move the window too. */
  function reveal() {
    const [box, frame] = [boxes.querySelector(".selected"), element].map((each) =>
      each?.getBoundingClientRect(),
    );
    if (!box) return;
    if (box.bottom < frame.top || box.top > frame.bottom)
      element.scrollTop += box.top - frame.top - frame.height / 3;
    if (box.right < frame.left || box.left > frame.right) element.scrollLeft += box.left - frame.left - 40;
  }

  function pointAt({ clientX, clientY }) {
    const { left, top, width, height } = sheet.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height].map(
      (share, axis) => Math.min(1, Math.max(0, share)) * draft.pageSize[axis],
    );
  }

  function track(down, moved, ended) {
    const stop = new AbortController();
    let hasMoved = false;
    const finish = (event) => {
      stop.abort();
      isDragging = false;
      band.hidden = true;
      if (event.type === "pointerup") ended?.(hasMoved && pointAt(event));
    };
    sheet.setPointerCapture(down.pointerId);
    sheet.addEventListener(
      "pointermove",
      (event) => {
        hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLACK;
        if (hasMoved) moved(pointAt(event));
      },
      stop,
    );
    for (const type of ["pointerup", "pointercancel"]) sheet.addEventListener(type, finish, stop);
  }

  function dragOnPaper(event, start) {
    const stretch = (point) => {
      band.hidden = false;
      Object.assign(band.style, placement(spanning(start, point), draft.pageSize));
    };
    track(event, stretch, (end) => {
      if (!end) return draft.select([]);
      const area = spanning(start, end);
      if (drawsTable) return putTable(area);
      if (!event.shiftKey) return addField(draft, area);
      draft.select([...draft.selection, ...many(partsHere().filter((part) => touches(boxOf(part), area)))]);
    });
  }

  /** Anchors are easily deleted along with the fields around them, so they count only where they are alone. */
  function many(found) {
    const fields = found.filter((part) => !isAnchor(part) && !(part.table && part.field));
    return (fields.length ? fields : found).map(({ item }) => item);
  }

  function selectAll() {
    const column = draft.selectedParts.find(({ table, field }) => table && field);
    draft.select(column ? column.table.columns : many(partsHere().filter((part) => !isAnchor(part))));
  }

  /** While it is on, the next drag draws a table. */
  function drawTable(isOn = !drawsTable) {
    drawsTable = isOn;
    sheet.classList.toggle("drawing", isOn);
    element.dispatchEvent(new CustomEvent("tool", { detail: isOn }));
  }

  function putTable(area) {
    drawTable(false);
    addTable(draft, area).catch(report);
  }

  /** Shift adds or removes a box. Among a table's columns it takes in those between, too. */
  function extendSelection({ item, field, table }) {
    const others = [...draft.selection].filter((other) => other !== item);
    if (draft.selection.has(item)) return draft.select(others);
    const last = table && field ? table.columns.indexOf(others.at(-1)) : -1;
    const ends = last < 0 ? null : [last, table.columns.indexOf(item)].sort((a, b) => a - b);
    draft.select([...others, ...(ends ? table.columns.slice(ends[0], ends[1] + 1) : [item])]);
  }

  function onpointerdown(event) {
    if (event.button !== 0) return;
    const [hit, { handle, row }] = [parts.get(event.target.closest(".box")), event.target.dataset];
    const start = pointAt(event);
    element.focus({ preventScroll: true });
    isDragging = true;
    if (!hit || drawsTable) return dragOnPaper(event, start);
    const { table } = hit;
    const step = Symbol("drag");
    if (row) return track(event, ([, y]) => moveRowRule(draft, table, Number(row), y, { step }));
    // A table is one object until it has been selected. Then a click chooses one of its columns.
    const wasSelected = draft.selection.has(table) && draft.selection.size === 1;
    const isInColumns = table?.columns.some((column) => draft.selection.has(column));
    const part = table && !isInColumns ? { item: table, table } : hit;
    if (event.shiftKey) extendSelection(part);
    else if (!draft.selection.has(part.item)) draft.select([part.item]);
    const before = new Map(draft.selectedParts.map((each) => [each.item, boxOf(each)]));
    const columns = structuredClone(table?.columns);
    const moved = (point) => {
      const distance = point.map((value, axis) => value - start[axis]);
      reshapeSelection(draft, (_, each) => dragged(before.get(each), handle, distance), { step });
    };
    track(event, moved, (end) => {
      if (!end) return event.shiftKey || draft.select([wasSelected ? hit.item : part.item]);
      if (part.item === table && before.size === 1 && !event.altKey)
        snapTable(draft, table, { before: columns, step }).catch(report);
    });
  }

  function selectNeighbour(step) {
    const all = draft.parts.map(({ item }) => item);
    const place = all.findIndex((item) => draft.selection.has(item));
    if (all.length) draft.select([all.at((Math.max(place, step > 0 ? -1 : 0) + step) % all.length)]);
  }

  function onkeydown(event) {
    const withControl = event.ctrlKey || event.metaKey;
    const arrow =
      draft.selection.size > 0 && ARROWS[event.key]?.map((unit) => unit * (event.shiftKey ? 10 : 1));
    const commands = withControl
      ? { d: () => duplicateSelection(draft), a: selectAll }
      : {
          Delete: () => deleteSelection(draft),
          Backspace: () => deleteSelection(draft),
          Escape: () => (drawsTable ? drawTable(false) : draft.select([])),
          Enter: () => drawsTable && putTable(freshBox(8)),
          "]": () => selectNeighbour(1),
          "[": () => selectNeighbour(-1),
          "+": () => zoomBy(1),
          "=": () => zoomBy(1),
          "-": () => zoomBy(-1),
        };
    if (arrow) {
      const change = withControl || event.altKey ? [0, 0, ...arrow] : [...arrow, 0, 0];
      reshapeSelection(draft, (box) => box.map((side, index) => side + change[index]), { step: "arrows" });
    } else if (commands[event.key]) commands[event.key]();
    else return;
    event.preventDefault();
  }

  const zoomText = h("span.zoom", "100%");
  function zoomBy(step) {
    const [x, y] = middle();
    zoom = ZOOMS[ZOOMS.indexOf(zoom) + step] ?? zoom;
    sheet.style.width = zoomText.textContent = `${100 * zoom}%`;
    const scale = sheet.offsetWidth / draft.pageSize[0];
    element.scrollTo(x * scale - element.clientWidth / 2, y * scale - element.clientHeight / 2);
    reveal();
  }

  function middle() {
    const { left, top, width, height } = element.getBoundingClientRect();
    return pointAt({ clientX: left + width / 2, clientY: top + height / 2 });
  }

  /** A box of everyday size in the middle of what is on screen. */
  function freshBox(lines = 1) {
    const [x, y] = middle();
    const [width, height] = [draft.pageSize[0] / 4, (lines * Math.max(...draft.pageSize)) / 45];
    return [x - width / 2, y - height / 2, width, height];
  }

  draft.addEventListener("change", draw);
  draw();
  return { element, zoomBy, zoomText, freshBox, drawTable };
}
