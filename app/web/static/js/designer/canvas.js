// The blank with its boxes: drawing, selecting, moving and resizing by pointer and by key.

import { fill, h, placement } from "../dom.js";
import { addField, deleteSelection, duplicateSelection, reshapeSelection } from "./edits.js";

const HANDLES = ["nw", "n", "ne", "e", "se", "s", "sw", "w"];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = [0.5, 0.75, 1, 1.5, 2, 3, 4];
/** Screen pixels that a click may wander before it is a drag. */
const SLACK = 4;

const spanning = ([x1, y1], [x2, y2]) => [
  Math.min(x1, x2),
  Math.min(y1, y2),
  Math.abs(x1 - x2),
  Math.abs(y1 - y2),
];
const touches = (a, b) =>
  [0, 1].every((axis) => a[axis] < b[axis] + b[axis + 2] && b[axis] < a[axis] + a[axis + 2]);

function resized([x, y, width, height], handle, [pointX, pointY]) {
  const side = (letter, moved, still) => (handle.includes(letter) ? moved : still);
  return spanning(
    [side("w", pointX, x), side("n", pointY, y)],
    [side("e", pointX, x + width), side("s", pointY, y + height)],
  );
}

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
  const items = new WeakMap();
  let zoom = 1;
  let isDragging = false;

  function boxElement({ item, field }) {
    const isSelected = draft.selection.has(item);
    const name = field ? [field.name, item.value].filter(Boolean).join(": ") : "Anchor";
    const box = h(
      "div.box",
      {
        class: `${field ? "" : "anchor"} ${isSelected ? "selected" : ""}`,
        title: name,
        style: placement(item.box, draft.pageSize),
      },
      item.cells > 1 && h("span.cells", { style: { backgroundSize: `${100 / item.cells}% 100%` } }),
      isSelected &&
        draft.selection.size === 1 && [
          h("span.tag", name),
          HANDLES.map((handle) => h("span.handle", { "data-handle": handle })),
        ],
    );
    items.set(box, item);
    return box;
  }

  const partsHere = () => draft.parts.filter(({ page }) => page === draft.page);

  function draw() {
    const { size, picture: source } = draft.pages[draft.page - 1];
    if (picture.getAttribute("src") !== source)
      Object.assign(picture, { src: source, width: size[0], height: size[1] });
    fill(boxes, partsHere().map(boxElement));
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
      if (!event.shiftKey) return addField(draft, area);
      draft.select([
        ...draft.selection,
        ...partsHere()
          .map(({ item }) => item)
          .filter(({ box }) => touches(box, area)),
      ]);
    });
  }

  function onpointerdown(event) {
    if (event.button !== 0) return;
    const [item, handle] = [items.get(event.target.closest(".box")), event.target.dataset.handle];
    const start = pointAt(event);
    element.focus({ preventScroll: true });
    isDragging = true;
    if (!item) return dragOnPaper(event, start);
    const others = [...draft.selection].filter((other) => other !== item);
    if (event.shiftKey) draft.select(draft.selection.has(item) ? others : [...others, item]);
    else if (!draft.selection.has(item)) draft.select([item]);
    const before = new Map([...draft.selection].map((each) => [each, each.box]));
    const step = Symbol("drag");
    const shifted = (box, point) =>
      box.map((side, index) => (index < 2 ? side + point[index] - start[index] : side));
    track(
      event,
      (point) =>
        reshapeSelection(
          draft,
          (_, each) => (handle ? resized(before.get(each), handle, point) : shifted(before.get(each), point)),
          { step },
        ),
      (end) => end || event.shiftKey || draft.select([item]),
    );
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
      ? { d: () => duplicateSelection(draft), a: () => draft.select(partsHere().map(({ item }) => item)) }
      : {
          Delete: () => deleteSelection(draft),
          Backspace: () => deleteSelection(draft),
          Escape: () => draft.select([]),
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
  function freshBox() {
    const [x, y] = middle();
    const [width, height] = [draft.pageSize[0] / 4, Math.max(...draft.pageSize) / 45];
    return [x - width / 2, y - height / 2, width, height];
  }

  draft.addEventListener("change", draw);
  draw();
  return { element, zoomBy, zoomText, freshBox };
}
