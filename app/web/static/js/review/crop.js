// A field's picture. It says when it is there, tries again when it is not, and wraps on a narrow screen.

import { path, url } from "../api.js";
import { h, placement } from "../dom.js";
import { caption } from "../ui/format.js";
import { cellPlace } from "./template-fields.js";

const RETRY_MS = 1500;
const ROW_DELAY_MS = 100;
const LOWEST_LEGIBLE_PX = 48;
const MOST_STRIPS = 4;
/** Strips overlap by this fraction of their height, so that a letter on the cut is whole in one of them. */
const OVERLAP = 0.6;

/** Gives {element, isReady, ready}. `isWanted` ends the tries once nobody waits for the picture. */
export function crop(item, isWanted, isAmongItsLike = false) {
  const { definition, field } = item;
  // A box means little without the words printed beside it. Those bring other boxes, so its own are ringed.
  const boxes = { checkbox: [definition], choice: definition.options }[definition.type] ?? [];
  const reach = (height) =>
    isAmongItsLike && boxes.length === 1 ? 0.6 * height : Math.max(80, 2.5 * height);
  const margin = boxes.length ? Math.min(500, Math.round(reach(boxes[0].box[3]))) : 10;
  const [left, top] = (field.box ?? definition.box).map((side) => Math.max(0, side - margin));
  const address = url(path`/forms/${item.form_id}/fields/${item.name}/crop`, { margin });
  const image = h("img", {
    src: address,
    alt: `What stands on the paper for ${caption(definition)}`,
    decoding: "sync",
  });
  const cutOut = h("div.cut-out", image);
  const element = h("div.crop", { onclick: () => element.classList.toggle("zoomed") }, cutOut);
  const picture = { element, isReady: false };

  image.onerror = () => setTimeout(() => isWanted() && image.setAttribute("src", address), RETRY_MS);
  picture.ready = new Promise((resolve) => {
    image.onload = () => {
      const size = [image.naturalWidth, image.naturalHeight];
      const ring = ({ box: [x, y, width, height] }) =>
        h("span.ring", { style: placement([x - left, y - top, width, height], size) });
      cutOut.style.setProperty("--ratio", size[0] / size[1]);
      cutOut.append(...boxes.map(ring));
      if (!boxes.length) new ResizeObserver(() => wrap(element, image)).observe(element);
      picture.isReady = true;
      resolve();
    };
  });
  return picture;
}

/** For a table's cell: its heading and the start of its row. A clerk who hurries on never fetches it. */
export function rowPicture(item) {
  if (!cellPlace(item.name)) return null;
  const image = h("img", { alt: `The row and the heading of ${caption(item.definition)}`, hidden: true });
  const src = url(path`/forms/${item.form_id}/fields/${item.name}/row`);
  image.onload = () => (image.hidden = false);
  setTimeout(() => image.isConnected && image.setAttribute("src", src), ROW_DELAY_MS);
  return h("div.cell-row", image);
}

/** Cuts a long line into strips, one under the other, where that makes its writing larger. */
function wrap(element, image) {
  const { naturalWidth: width, naturalHeight: height } = image;
  const gap = Math.ceil(height / 12);
  const stripWidth = (count) => (width + (count - 1) * OVERLAP * height) / count;
  const scale = (count) =>
    Math.min(element.clientWidth / stripWidth(count), element.clientHeight / (count * (height + gap)));
  let count = 1;
  while (count < MOST_STRIPS && scale(count) * height < LOWEST_LEGIBLE_PX && scale(count + 1) > scale(count))
    count += 1;
  element.querySelector("canvas")?.remove();
  if (count === 1) return;
  const canvas = h("canvas", {
    width: Math.ceil(stripWidth(count)),
    height: count * (height + gap) - gap,
    role: "img",
    "aria-label": image.alt,
  });
  for (let strip = 0; strip < count; strip += 1) {
    const shift = strip * (stripWidth(count) - OVERLAP * height);
    canvas.getContext("2d").drawImage(image, -shift, strip * (height + gap));
  }
  element.append(canvas);
}
