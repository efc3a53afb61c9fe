// What the two ways of reviewing share: the queue, its progress, its order, its end, and the pause.

import { get, path } from "../api.js";
import { fill, h } from "../dom.js";
import { reload } from "../router.js";
import { action, heading, labelled, select } from "../ui/controls.js";
import { counted, number } from "../ui/format.js";
import { empty, loading } from "../ui/states.js";
import { outbox } from "./outbox.js";
import { Queue } from "./queue.js";
import { lookAtRefused } from "./save-status.js";
import { columnTitle } from "./template-fields.js";

const POLL_MS = 1500;
const RENEW_MS = 60_000;
/** Less than the five minutes that a claim lasts, so that no field stays on screen once another clerk may get it. */
const IDLE_MS = 240_000;

function scopeOf(order, isGrid) {
  const sorted = isGrid ? { order: "reading" } : {};
  if (order.startsWith("only:")) return { field: order.slice(5), ...sorted };
  return order === "asked" ? { asked: true, ...sorted } : { order, ...sorted };
}

function controls(view, summary, order, isGrid) {
  const options = [
    !isGrid && ["form", "Form by form"],
    ["field", "Field by field"],
    ["asked", `Questions (${summary.asked})`],
    ...summary.fields.map(({ name, open }) => [`only:${name}`, `Only ${columnTitle(name)} (${open})`]),
  ].filter(Boolean);
  if (!options.some(([value]) => value === order))
    options.push([order, `Only ${columnTitle(order.slice(5))} (0)`]);
  const change = (query) => {
    view.remember({ order, view: isGrid && "grid", ...query });
    reload();
  };
  return [
    labelled("Order", select(options, order, { onchange: ({ target }) => change({ order: target.value }) })),
    action(isGrid ? "One at a time" : "Grid", () => change({ view: !isGrid && "grid" })),
  ];
}

function ending(queue, back, goBack, move) {
  const { held_by_others: held, left_to_others: others, processing } = queue.state;
  const end = (title, advice, first = h("a.button.primary", { href: back }, "Back to the batch")) =>
    empty(title, advice, first, goBack);
  if (outbox.refused.length)
    return end(
      `${counted(outbox.refused.length, "answer")} to look at again`,
      "The server did not accept them, so their fields are still open.",
      action("Go through them", lookAtRefused, "primary"),
    );
  if (queue.skipped.size)
    return end(
      `${counted(queue.skipped.size, "skipped field")} left`,
      "They stay doubtful until someone confirms them.",
      action("Go through them", () => move(() => queue.unskip()), "primary"),
    );
  if (processing)
    return end("You have caught up", "More pages are being read. New fields appear here by themselves.");
  if (held)
    return end(
      "Your part is done",
      `${counted(held, "field is", "fields are")} open in another window or with another clerk.`,
    );
  if (others)
    return end("Your part is done", `${counted(others, "field waits", "fields wait")} for a colleague.`);
  if (queue.scope.field) return end("This field is done", "Choose another under “Order”.");
  if (queue.scope.asked) return end("No questions are left", "Choose another order to go on.");
  return end("All reviewed", "Every step is saved. The rows are ready to download.");
}

/** `makeStage(desk)` gives {draw, goBack, leave}: `draw()` fills `desk.stage` while the queue holds a field. */
export async function openDesk(view, id, isGrid, makeStage) {
  const back = path`#/batches/${id}`;
  const given = view.query.get("order") ?? "form";
  const order = isGrid && given === "form" ? "field" : given;
  const queue = new Queue(id, scopeOf(order, isGrid));
  const { signal } = view;
  signal.addEventListener("abort", () => queue.release());
  addEventListener("pagehide", () => queue.release({ now: true }), { signal });
  const [stage, bar, tally] = [h("div"), h("progress", { "aria-label": "Fields reviewed" }), h("span.muted")];
  let [activeAt, renewedAt, hasFailed] = [Date.now(), Date.now(), false];
  const own = makeStage({ queue, stage, view, move, redraw: draw });
  const [batch, summary] = await Promise.all([
    get(back.slice(1)),
    get(path`/batches/${id}/review`),
    queue.refill(),
  ]);

  function draw() {
    if (signal.aborted) return;
    const done = queue.behind.length - queue.skipped.size;
    const left = Math.max(0, queue.state.open);
    Object.assign(bar, { max: done + left || 1, value: done + left ? done : 1 });
    tally.textContent = `${number(done)} done · ${number(left)} left`;
    if (queue.ahead.length) return own.draw();
    const isOver = queue.isUpToDate && !outbox.waiting.length;
    own.leave(isOver);
    const goBack = queue.behind.length > 0 && action(["Previous", h("kbd.mouse-only", "PgUp")], own.goBack);
    const page = isOver
      ? ending(queue, back, goBack, move)
      : loading(outbox.waiting.length ? "Saving…" : "Loading…");
    if (page.textContent !== stage.textContent) fill(stage, page).querySelector(".primary")?.focus();
  }

  function refill() {
    [renewedAt, hasFailed] = [Date.now(), false];
    // A claim that fails is simply made again.
    queue.refill().catch(() => (hasFailed = true));
  }

  function move(step) {
    step();
    refill();
    draw();
  }

  function pause() {
    view.close();
    const resume = action("Go on", reload, "primary");
    const advice = "Your answers are kept. The fields that were waiting for you are free for other clerks.";
    fill(stage, empty("Paused", advice, resume));
    resume.focus();
  }

  for (const type of ["keydown", "pointerdown"])
    addEventListener(type, () => (activeAt = Date.now()), { signal, capture: true });
  const timer = setInterval(() => {
    const isWorking = queue.ahead.length > 0;
    if (isWorking && Date.now() - activeAt > IDLE_MS && !view.unsaved()) return pause();
    if (!isWorking) activeAt = Date.now();
    const due = isWorking ? RENEW_MS : 2 * POLL_MS;
    if (hasFailed || (Date.now() - renewedAt >= due && (isWorking || !document.hidden))) {
      // A poll must not blank the page that says the work is done.
      const { isUpToDate } = queue;
      refill();
      queue.isUpToDate = isUpToDate;
    }
  }, POLL_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  // Saved answers can open fields, by a check that they break, and can let others pass.
  outbox.addEventListener("change", () => queue.ahead.length || outbox.waiting.length || move(() => {}), {
    signal,
  });
  view.shown = () => {
    queue.onchange = draw;
    draw();
  };
  const actions = h(
    "div.review-bar",
    h("div.stack.tight", tally, bar),
    controls(view, summary, order, isGrid),
  );
  return [heading("Review", { back: [back, batch.name], actions }), stage, own.footer];
}
