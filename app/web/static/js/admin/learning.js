// Tuning on the reviewed fields: the button, its progress and verdicts, and the models that it made.

import { get, path, post, send } from "../api.js";
import { fill, h } from "../dom.js";
import { told } from "../language/messages.js";
import { action, labelled } from "../ui/controls.js";
import { confirmed, formDialog } from "../ui/dialog.js";
import { badge, counted, percent, SCRIPT_NAMES, sentence, when } from "../ui/format.js";
import { empty } from "../ui/states.js";
import { pagedList, table } from "../ui/table.js";

const POLL_MILLISECONDS = 2000;
const OUTCOMES = {
  promoted: ["Went live", "ok"],
  not_better: ["No better"],
  forgot: ["Forgot too much"],
  bad_labels: ["Labels do not fit", "failed"],
  too_few: ["Too few fields"],
};
const RUN_STATES = { running: "Running", stopped: "Stopped", failed: "Failed" };
const FIGURES = {
  error_rate: "Wrong characters in the held-back fields",
  wrong_fields: "Wrong held-back fields",
  general_error_rate: "Wrong characters in general handwriting",
};

const verdictView = (verdict) =>
  h(
    "div.stack.tight",
    h("div.row", h("strong", SCRIPT_NAMES[verdict.script]), badge(...OUTCOMES[verdict.outcome])),
    h("p", verdict.reason),
    Object.entries(FIGURES).map(
      ([key, name]) =>
        verdict[key] &&
        h("p.muted", `${name}: ${percent(verdict[key].before)} before, ${percent(verdict[key].after)} after`),
    ),
    verdict.steps > 0 &&
      h(
        "p.muted",
        `Trained on ${counted(verdict.trained_on, "field")}, with ${verdict.held_back} held back.`,
      ),
  );

const runRow = (run) => [
  h("td.whole", when(run.created_at)),
  run.created_by,
  h(
    "div.stack",
    run.verdicts.map(verdictView),
    run.status !== "done" && h("div.row", badge(RUN_STATES[run.status] ?? sentence(run.status), run.status), run.reason),
  ),
];

export async function learning(view) {
  const stage = h("span", { role: "status" });
  const bar = h("progress", { max: 1, "aria-label": "Tuning" });
  const stop = action("Stop", () => change(() => post(path`/tunings/${running.id}/stop`)));
  const underway = h("section.stack.tight", { hidden: true }, h("div.heading", stage, stop), bar);
  const start = action("Learn from corrections", askAndStart, "primary");
  let running;

  async function askAndStart() {
    const minutes = h("input", { type: "number", min: 1, max: 1440, value: 15, required: true });
    const controls = [
      h("p", "A new model goes live only if it reads held-back forms better than the one in use."),
      labelled("Minutes at most", minutes, "Pages are read more slowly meanwhile."),
    ];
    const begin = () => post("/tunings", { minutes: Number(minutes.value) });
    if (await formDialog("Learn from corrections", controls, "Start", begin)) await refresh();
  }

  async function change(work) {
    await work();
    await refresh();
  }

  async function remove({ version }) {
    const work = () => send("DELETE", path`/models/${version}`);
    if (await confirmed(`Delete ${version}?`, "It cannot be made live again.", "Delete", work))
      await refresh();
  }

  function modelRow(model) {
    const button = (text, work, look = "quiet") =>
      action(text, work, look, { "aria-label": `${text}: ${model.version}` });
    const buttons = model.live
      ? button("Roll back", () => change(() => post("/models/rollback", { script: model.script })))
      : [
          button("Make live", () => change(() => post(path`/models/${model.version}/activate`))),
          button("Delete", () => remove(model), "quiet danger"),
        ];
    return [
      h("strong", model.version),
      model.live ? badge("Live", "ok") : badge("Not in use"),
      when(model.created_at),
      h("div.row.end", buttons),
    ];
  }

  async function fetchRuns(page) {
    const found = await get("/tunings", page);
    if (!page.offset) running = found.items.find((run) => run.status === "running");
    [underway.hidden, start.hidden] = [!running, Boolean(running)];
    if (running && stage.textContent !== told(running.stage)) fill(stage, told(running.stage));
    bar.value = running?.progress ?? 0;
    // Without its progress, which would have the table drawn again at every poll.
    return { ...found, items: found.items.map((run) => ({ ...run, stage: null, progress: null })) };
  }

  const models = pagedList(
    (page) => get("/models", page),
    (items) =>
      items.length
        ? table("Tuned models", ["Model", "State", "Made", ""], items.map(modelRow))
        : empty("The shipped models are live", "A few hundred reviewed fields are enough to learn from."),
  );
  const runs = pagedList(
    fetchRuns,
    (items) => items.length > 0 && table("Runs", ["Started", "By", "Outcome"], items.map(runRow)),
    { limit: 10 },
  );
  // The runs first: a model is there by the time that its run is seen to have ended.
  const refresh = () => runs.load().then(() => models.load());
  await refresh();
  view.repeat(POLL_MILLISECONDS, () => running && refresh());
  return [
    h("div.heading", h("p.muted", "Inkrow can learn this office's handwriting from reviewed fields."), start),
    underway,
    models.element,
    runs.element,
  ];
}
