// The step before the designer when there is no clean blank: look at the blank that was made, and wipe it.

import { formData, post } from "../api.js";
import { fill, h, placement } from "../dom.js";
import { told } from "../language/messages.js";
import { action, heading } from "../ui/controls.js";
import { pickButton } from "../ui/files.js";
import { counted } from "../ui/format.js";
import { notice, toast } from "../ui/states.js";
import { spanning } from "./canvas.js";

/** Pixels of the blank. A shorter drag is a slip of the hand. */
const SMALLEST_WIPE = 4;

/** fetch() may not open a data: URL under the page's security policy. */
function asFile(picture, stem) {
  const [, extension, content] = picture.match(/^data:image\/(\w+);base64,(.*)$/);
  return new File([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], `${stem}.${extension}`);
}

/** A page of a blank as {size, picture, copies, notes, files}. */
export async function makeBlank(files) {
  const made = await post("/designer/blanks", formData(files.map((file) => ["filled", file])));
  return { ...made, files };
}

/** `page.picture` follows each wipe. The places in `page.writing` are offered for wiping at once. */
function wipingSheet(page, title) {
  const picture = h("img", { src: page.picture, alt: title, draggable: "false" });
  const earlier = [];
  const marks = (page.writing ?? []).map((box) => h("span.noticed", { style: placement(box, page.size) }));
  const sheet = h("div.sheet.board.wiping", { onpointerdown }, picture, marks);

  function show(source) {
    page.picture = picture.src = source;
    undo.disabled = !earlier.length;
  }

  /** Wipes wait for each other, since each starts from the picture that the last one left. */
  function wipe(places) {
    const work = async () => {
      const entries = [
        ["image", asFile(page.picture, "blank")],
        ["places", JSON.stringify(places)],
      ];
      const wiped = await post("/designer/wipes", formData(entries));
      earlier.push(page.picture);
      show(wiped.picture);
    };
    page.wiping = Promise.resolve(page.wiping)
      .then(work)
      .catch((error) => toast(error.message, "bad"));
    return page.wiping;
  }

  function pointAt({ clientX, clientY }) {
    const { left, top, width, height } = sheet.getBoundingClientRect();
    const shares = [(clientX - left) / width, (clientY - top) / height];
    return shares.map((share, axis) => Math.round(Math.min(1, Math.max(0, share)) * page.size[axis]));
  }

  function onpointerdown(down) {
    if (down.button !== 0) return;
    const [start, band, stop] = [pointAt(down), h("div.band"), new AbortController()];
    const stretch = (event) => {
      const area = spanning(start, pointAt(event));
      Object.assign(band.style, placement(area, page.size));
      return area;
    };
    const finish = async (event) => {
      stop.abort();
      const area = stretch(event);
      if (event.type === "pointerup" && Math.min(area[2], area[3]) >= SMALLEST_WIPE) await wipe([area]);
      band.remove();
    };
    stretch(down);
    sheet.append(band);
    sheet.setPointerCapture(down.pointerId);
    sheet.addEventListener("pointermove", stretch, stop);
    for (const type of ["pointerup", "pointercancel"]) sheet.addEventListener(type, finish, stop);
  }

  const undo = action("Undo", () => show(earlier.pop()), "quiet", { disabled: true });
  const wipeMarked = action("Wipe what is marked", async () => {
    await wipe(page.writing);
    for (const each of [wipeMarked, ...marks]) each.remove();
  });
  return h(
    "section.stack.tight",
    h("div.heading", h("h2", title), h("div.row", marks.length > 0 && wipeMarked, undo)),
    page.notes?.map((note) => notice("warn", told(note))),
    sheet,
  );
}

/** `use(blanks, copies)` goes on with the files of the blank and the filled copies that it came from. */
export function blankStep(view, pages, use) {
  const sheets = h("div.stack");
  const append = (page) => {
    const number = pages.indexOf(page) + 1;
    const title = page.copies
      ? `Page ${number}, made from ${counted(page.copies, "copy", "copies")}`
      : `Page ${number}`;
    sheets.append(wipingSheet(page, title));
  };
  pages.forEach(append);
  const waiting = h("div", { role: "status" });

  async function addPage(picked) {
    fill(waiting, notice("", "Laying the copies on each other…"));
    try {
      pages.push(await makeBlank(picked.map(({ file }) => file)));
      append(pages.at(-1));
      sheets.lastChild.scrollIntoView();
    } finally {
      fill(waiting);
    }
  }

  async function finish() {
    await Promise.all(pages.map(({ wiping }) => wiping));
    const stem = (index) => (pages.length > 1 ? `blank-${index + 1}` : "blank");
    const blanks = pages.map(({ picture }, index) => asFile(picture, stem(index)));
    await use(
      blanks,
      pages.flatMap(({ files }) => files ?? []),
    );
  }

  view.unsaved = () => "This blank has not been saved.";
  return [
    heading("Check the blank", {
      back: ["#/templates", "Templates"],
      detail: "Drag over any writing that is left, to wipe it out. Lines that run through it stay.",
      actions: [
        pickButton("Add a page from its filled copies", addPage, { multiple: true }),
        action("Use this blank", finish, "primary"),
      ],
    }),
    waiting,
    sheets,
  ];
}
