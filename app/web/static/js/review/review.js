// The review: one doubtful field at a time, by keyboard.

import { get, mayEdit, path } from "../api.js";
import { fill, h, placement } from "../dom.js";
import { reload } from "../router.js";
import { action, heading, kbd, labelled, select } from "../ui/controls.js";
import { caption, counted, number, source } from "../ui/format.js";
import { empty, loading, toast } from "../ui/states.js";
import { fieldForm, isMark } from "./field-form.js";
import { Queue } from "./queue.js";

const POLL_MS = 3000;
const RENEW_MS = 60_000;
/** Less than the five minutes that a claim lasts, so that no field stays on screen once another clerk may get it. */
const IDLE_MS = 240_000;
const WRITING_KEYS = [
  [["↓"], "Next reading"],
  [["F2"], "Next doubtful letter"],
  [["Esc"], "Undo typing"],
];
const MARK_KEYS = [
  [["Space"], "Next answer"],
  [["Esc"], "Undo"],
];

function orderControl(view, fields, current) {
  const options = [
    ["form", "Form by form"],
    ["field", "Field by field"],
    ...fields.map(({ name, open }) => [`only:${name}`, `Only ${name} (${open})`]),
  ];
  if (!options.some(([value]) => value === current)) options.push([current, `Only ${current.slice(5)} (0)`]);
  const onchange = ({ target }) => {
    view.remember({ order: target.value });
    reload();
  };
  return labelled("Order", select(options, current, { onchange }));
}

function context(item) {
  return h(
    "aside.stack",
    { "aria-label": "Place on the page" },
    h(
      "div.sheet.locator",
      item.pageImage,
      h("span.spot.here", { style: placement(item.field.box ?? item.definition.box, item.pageSize) }),
    ),
    h("a", { href: path`#/forms/${item.form_id}?field=${item.name}` }, "Open the whole form"),
  );
}

export async function show(view, id) {
  const back = path`#/batches/${id}`;
  if (!mayEdit())
    return empty(
      "Your role cannot review",
      "Ask an admin to make you a clerk.",
      h("a.button", { href: back }, "Back to the batch"),
    );
  const order = view.query.get("order") ?? "form";
  const queue = new Queue(id, order.startsWith("only:") ? { field: order.slice(5) } : { order });
  view.signal.addEventListener("abort", () => queue.release());
  addEventListener("pagehide", () => queue.release({ now: true }), { signal: view.signal });
  const [batch, summary] = await Promise.all([
    get(path`/batches/${id}`),
    get(path`/batches/${id}/review`),
    queue.refill(),
  ]);
  const [stage, bar, tally] = [h("div"), h("progress", { "aria-label": "Fields reviewed" }), h("span.muted")];
  let shown = null;
  let refills = 0;

  function finished() {
    const { held_by_others: held, processing } = queue.state;
    const goBack = queue.behind.length > 0 && action(["Previous field", h("kbd.mouse-only", "↑")], previous);
    const leave = h("a.button.primary", { href: back }, "Back to the batch");
    if (queue.skipped.size) {
      const again = action("Go through them", () => move(() => queue.unskip()), "primary");
      return empty(
        `${counted(queue.skipped.size, "skipped field")} left`,
        "They stay doubtful until someone confirms them.",
        again,
        goBack,
      );
    }
    if (processing)
      return empty(
        "You have caught up",
        "More pages are being read. New fields appear here by themselves.",
        leave,
        goBack,
      );
    if (held)
      return empty(
        "Your part is done",
        `${counted(held, "field is", "fields are")} open in another window or with another clerk.`,
        leave,
        goBack,
      );
    if (queue.scope.field) return empty("This field is done", "Choose another under “Order”.", leave, goBack);
    return empty("All reviewed", "Every step is saved. The rows are ready to download.", leave, goBack);
  }

  function showItem(item) {
    const form = fieldForm(item, {
      crop: item.crop,
      verb: "Confirm",
      buttons: [
        action(["Back", h("kbd.mouse-only", "↑")], previous, "", { disabled: !queue.behind.length }),
        action(["Skip", h("kbd.mouse-only", "PgDn")], skip),
      ],
      onSaved: () => move(() => queue.advance()),
      onConfirm: () =>
        move(() =>
          queue
            .confirm()
            .catch(() => toast(`“${caption(item.definition)}” was not saved, and comes up again.`, "bad")),
        ),
    });
    const keys = isMark(item.definition) ? MARK_KEYS : WRITING_KEYS;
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
        context(item),
      ),
    );
    form.problem.textContent = item.problem ?? "";
    item.problem = null;
    shown = { item, form };
    form.editor.focus();
  }

  function draw() {
    const done = queue.behind.length - queue.skipped.size;
    const left = Math.max(0, queue.state.open - queue.unsaved);
    Object.assign(bar, { max: done + left || 1, value: done + left ? done : 1 });
    tally.textContent = `${number(done)} done · ${number(left)} left`;
    const [item] = queue.ahead;
    if (item) return item === shown?.item || showItem(item);
    const page = refills ? loading() : finished();
    if (shown || page.textContent !== stage.textContent) fill(stage, page).querySelector(".primary")?.focus();
    shown = null;
  }

  async function refill() {
    refills += 1;
    await queue.refill().catch((error) => queue.ahead.length || toast(error.message, "bad"));
    refills -= 1;
    if (!view.signal.aborted) draw();
  }

  function move(step) {
    step();
    refill();
    draw();
  }

  function pause() {
    view.close();
    const resume = action("Go on", reload, "primary");
    fill(
      stage,
      empty(
        "Paused",
        "Your work is saved. The fields that were waiting for you are free for other clerks.",
        resume,
      ),
    );
    resume.focus();
  }

  const isBusy = () => shown?.form.isSaving();
  const skip = () => shown && !isBusy() && move(() => queue.skip());
  async function previous() {
    if (isBusy()) return;
    await queue.back();
    draw();
  }

  addEventListener(
    "keydown",
    (event) => {
      const step = { ArrowUp: previous, PageUp: previous, PageDown: skip }[event.key];
      if (!step || event.isComposing || event.target.closest("select, dialog, #gate")) return;
      event.preventDefault();
      step();
    },
    { signal: view.signal },
  );
  // A click on the picture must not leave the keyboard with nowhere to type.
  stage.addEventListener(
    "click",
    ({ target }) => target.closest(".crop, .locator") && shown?.form.editor.focus(),
  );
  let [activeAt, renewedAt] = [Date.now(), Date.now()];
  for (const type of ["keydown", "pointerdown"])
    addEventListener(type, () => (activeAt = Date.now()), { signal: view.signal });
  const timer = setInterval(() => {
    if (shown && Date.now() - activeAt > IDLE_MS && !view.unsaved()) return pause();
    if (shown ? Date.now() - renewedAt < RENEW_MS : document.hidden) return;
    renewedAt = Date.now();
    if (!shown) activeAt = Date.now();
    // A poll that fails is simply made again.
    queue.refill().then(draw, () => {});
  }, POLL_MS);
  view.signal.addEventListener("abort", () => clearInterval(timer));
  view.unsaved = () =>
    (queue.unsaved > 0 || queue.ahead.some((item) => item.problem)) && "A field has not been saved yet.";
  view.shown = draw;
  return [
    heading("Review", {
      back: [back, batch.name],
      actions: h(
        "div.review-bar",
        h("div.stack.tight", tally, bar),
        orderControl(view, summary.fields, order),
      ),
    }),
    stage,
  ];
}
