// The review: one doubtful field at a time, by keyboard.

import { mayEdit, path, url } from "../api.js";
import { fill, h, placement } from "../dom.js";
import { kbd } from "../ui/controls.js";
import { caption, source } from "../ui/format.js";
import { empty, loading } from "../ui/states.js";
import { openDesk } from "./desk.js";
import { fieldForm, isMark, keyButton } from "./field-form.js";
import { gridStage } from "./grid.js";
import { TypeAhead } from "./type-ahead.js";

const WRITING_KEYS = [
  [["↓"], "Next reading"],
  [["F2"], "Next doubtful letter"],
  [["Esc"], "Undo typing"],
];
const MARK_KEYS = [
  [["Space"], "Next answer"],
  [["Esc"], "Undo"],
];
const UNDO_KEY = [["Ctrl", "Z"], "Undo the last save"];
/** The whole page is fetched only for a clerk who stays, so that it never holds up the next crops. */
const LOCATOR_DELAY_MS = 250;

function context(item, pageImage) {
  return h(
    "aside.stack",
    { "aria-label": "Place on the page" },
    h(
      "div.sheet.locator",
      pageImage,
      h("span.spot.here", { style: placement(item.field.box ?? item.definition.box, item.pageSize) }),
    ),
    h("a", { href: path`#/forms/${item.form_id}?field=${item.name}` }, "Open the whole form"),
  );
}

function fieldStage({ queue, stage, view, move, redraw }) {
  const typeAhead = new TypeAhead(view.signal);
  let shown = null;
  let awaited = null;
  let page = null;
  let hasBegun = false;

  function pageImage({ field, pageSize: [width, height] }) {
    if (page?.id !== field.page_id) {
      const image = h("img", {
        alt: "The whole page",
        width,
        height,
        style: { aspectRatio: `${width} / ${height}` },
      });
      const src = url(path`/pages/${field.page_id}/image`, { width: 600 });
      setTimeout(() => image.isConnected && image.setAttribute("src", src), LOCATOR_DELAY_MS);
      page = { id: field.page_id, image };
    }
    return page.image;
  }

  function showItem(item) {
    const form = fieldForm(item, {
      verb: "Confirm",
      buttons: [
        Object.assign(keyButton("Back", "↑", goBack), { disabled: !queue.behind.length }),
        keyButton("Skip", "PgDn", skip),
      ],
      onAnswer: (answer) => move(() => queue.answer(item, answer)),
    });
    const keys = [...(isMark(item.definition) ? MARK_KEYS : WRITING_KEYS), UNDO_KEY];
    if (item.isAnswered)
      form.element.querySelector(".other-answers").append(keyButton("Undo", null, undoShown, "quiet"));
    fill(
      stage,
      h(
        "div.review",
        h(
          "section.card.stack",
          h("div.heading", h("h2.field-name", caption(item.definition)), h("span.muted.cut", source(item))),
          form.element,
          h(
            "p.keys.mouse-only",
            keys.map(([names, text]) => h("span", kbd(...names), text)),
          ),
        ),
        context(item, pageImage(item)),
      ),
    );
    [shown, awaited, hasBegun, item.wasShown, typeAhead.isWaiting] = [
      { item, form },
      null,
      true,
      true,
      false,
    ];
    form.editor.focus();
    // Beside other clerks, nobody can know which field comes next before it is claimed.
    typeAhead.play(form, {
      isExpected: (time) => item.claimedAt < time || !queue.state.held_by_others,
      skip,
    });
  }

  function draw() {
    const [item] = queue.ahead;
    if (item === shown?.item || (item === awaited && !item.picture.isReady)) return;
    if (item.picture.isReady) return showItem(item);
    leave(false);
    awaited = item;
    item.picture.ready.then(redraw);
    const waiting = loading(`Waiting for the picture of “${caption(item.definition)}” in ${source(item)}…`);
    waiting.append(keyButton("Skip", "PgDn", skip));
    fill(stage, waiting);
  }

  function leave(isOver) {
    [shown, awaited, typeAhead.isWaiting] = [null, null, hasBegun && !isOver];
    if (isOver) typeAhead.refuse();
  }

  const skip = () => queue.ahead.length > 0 && move(() => queue.skip(queue.ahead[0]));
  function goBack(options) {
    if (!queue.behind.length || typeAhead.holdsTyping) return;
    queue.back(1, options);
    shown = null;
    redraw();
  }
  function undoShown() {
    queue.skip(shown.item);
    goBack({ undo: true });
  }

  addEventListener(
    "keydown",
    (event) => {
      // While something is typed, Ctrl+Z is the input's own.
      const isUntouched = !shown || shown.form.editor.value() === shown.item.field.value;
      const undoes = (event.ctrlKey || event.metaKey) && event.code === "KeyZ" && isUntouched;
      const undo = () => (shown?.item.isAnswered ? undoShown() : goBack({ undo: true }));
      const step = undoes ? undo : { ArrowUp: goBack, PageUp: goBack, PageDown: skip }[event.key];
      if (!step || event.isComposing || event.target.closest("select, dialog, #gate")) return;
      event.preventDefault();
      if (!(undoes && event.repeat)) step();
    },
    { signal: view.signal },
  );
  // A click on the picture must not leave the keyboard with nowhere to type.
  stage.addEventListener(
    "click",
    ({ target }) => target.closest(".crop, .locator") && shown?.form.editor.focus(),
  );
  view.unsaved = () => typeAhead.holdsTyping && "What you typed ahead has not reached its fields yet.";
  return { draw, leave, goBack, footer: typeAhead.element };
}

export function show(view, id) {
  if (!mayEdit())
    return empty(
      "Your role cannot review",
      "Ask an admin to make you a clerk.",
      h("a.button", { href: path`#/batches/${id}` }, "Back to the batch"),
    );
  const isGrid = view.query.get("view") === "grid";
  return openDesk(view, id, isGrid, isGrid ? gridStage : fieldStage);
}
