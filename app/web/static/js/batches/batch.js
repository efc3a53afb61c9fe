// One batch: progress, counts, what is left to do, and its results.

import { get, mayEdit, path, post, url } from "../api.js";
import { fill, h } from "../dom.js";
import { go, reload } from "../router.js";
import { action, heading } from "../ui/controls.js";
import { confirmed, formDialog, openDialog } from "../ui/dialog.js";
import { counted, number, STATUS_NAMES, when } from "../ui/format.js";
import { notice } from "../ui/states.js";
import { searchBox } from "../ui/table.js";
import { addFromPhone } from "./phone.js";
import { resultsList } from "./results.js";
import { spotCheckCard } from "./spot-check.js";
import { unreadPages } from "./unread.js";

function download(batch, review, format) {
  const link = (text, look) =>
    h(
      "a.button",
      { class: look, href: url(path`/batches/${batch.id}/export`, { format }), download: true },
      text,
    );
  const warnings = [
    batch.status === "processing" && "Some pages are still being read, and will be missing.",
    review.doubtful > 0 &&
      `${counted(review.doubtful, "doubtful field has", "doubtful fields have")} not been reviewed and may be wrong. The “review” column names them.`,
  ].filter(Boolean);
  if (!warnings.length) return link("").click();
  const anyway = link("Download anyway");
  const dialog = openDialog(
    "This batch is not finished",
    h(
      "div.stack",
      warnings.map((text) => h("p", text)),
      h(
        "div.row",
        mayEdit() &&
          review.doubtful > 0 &&
          h("a.button.primary", { href: path`#/batches/${batch.id}/review` }, "Review first"),
        anyway,
      ),
    ),
  );
  anyway.addEventListener("click", () => dialog.close());
}

function nextStep(batch, review) {
  const { counts } = batch;
  const start =
    mayEdit() &&
    review.open > 0 &&
    h(
      "div.row",
      review.asked > 0 &&
        h("a.button", { href: path`#/batches/${batch.id}/review?order=asked` }, counted(review.asked, "question")),
      h("a.button", { href: path`#/batches/${batch.id}/review?view=grid` }, "Review in a grid"),
      h("a.button.primary", { href: path`#/batches/${batch.id}/review` }, "Start review"),
    );
  if (batch.status === "processing") {
    const text = counts.pages
      ? `Reading: ${number(counts.pages_done)} of ${counted(counts.pages, "page")} done`
      : "Opening the files…";
    const bar = h("progress", {
      "aria-label": "Pages read",
      max: counts.pages || 1,
      value: counts.pages_done || null,
    });
    return notice(
      "",
      h(
        "div.grow.stack.tight",
        h("strong", text),
        bar,
        h("span.muted", "You can leave this page; the reading goes on."),
      ),
      start,
    );
  }
  const spots = review.open - review.doubtful;
  const left = [
    review.doubtful > 0 && counted(review.doubtful, "doubtful field"),
    spots > 0 && counted(spots, "spot check"),
  ];
  if (review.open)
    return notice("warn", h("strong", `${left.filter(Boolean).join(" and ")} to review`), start);
  if (counts.needs_review)
    return notice(
      "warn",
      h(
        "strong",
        `${counted(counts.needs_review, "form needs", "forms need")} a look. Open each from the table.`,
      ),
    );
  return (
    counts.ok > 0 && notice("good", h("strong", "Nothing is left to review. The rows are ready to download."))
  );
}

/** What reading again will do with people's corrections. */
function fates({ renamed, set_aside: setAside }) {
  const corrections = (fate) => counted(fate.corrections, "reviewed value");
  return [
    h("p", "Every page is read with the newest template and model. Corrections made by people are kept."),
    renamed.map((fate) => h("p", `“${fate.name}” is now “${fate.new_name}”, and takes its ${corrections(fate)} along.`)),
    setAside.length > 0 &&
      notice(
        "warn",
        "The newest template has no field that can take these. They stay on each form’s page, and leave the exports until their field is back:",
        setAside.map((fate) => `\n${fate.name}: ${corrections(fate)}`),
      ),
  ];
}

export async function show(view, id) {
  const route = path`/batches/${id}`;
  const fetchState = () => Promise.all([get(route), get(`${route}/review`)]);
  let [batch, review] = await fetchState();
  const filter = { status: view.query.get("status") ?? "", q: view.query.get("q") ?? "" };
  const [summary, tiles, trust] = [
    h("div.stack", { "aria-live": "polite" }),
    h("div.tiles", { role: "group", "aria-label": "Show by status" }),
    h("div"),
  ];
  const tables = h("div.row");
  const results = resultsList(id, filter);
  const unread = unreadPages(id, () => refresh());

  function setFilter(change) {
    view.remember(Object.assign(filter, change));
    for (const tile of tiles.children) tile.ariaPressed = String(tile.value === filter.status);
    results.load(0);
  }

  function draw() {
    const { counts } = batch;
    fill(
      summary,
      nextStep(batch, review),
      counts.duplicates > 0 &&
        notice(
          "",
          `${counted(counts.duplicates, "file was", "files were")} uploaded before. The rows are kept, and marked “Duplicate”.`,
        ),
    );
    fill(
      tiles,
      [["", "All"], ...Object.entries(STATUS_NAMES)].map(([status, name]) =>
        h(
          "button.tile",
          {
            value: status,
            class: counts[status] ? status : "",
            "aria-pressed": status === filter.status,
            onclick: () => setFilter({ status }),
          },
          h("strong", number(counts[status || "forms"])),
          name,
        ),
      ),
    );
    fill(
      tables,
      batch.tables.map((table) =>
        h("a.button", { href: url(`${route}/export`, { table }), download: true }, `CSV of ${table}`),
      ),
    );
    fill(trust, counts.ok + counts.needs_review > 0 && spotCheckCard(review.spot_check));
    return Promise.all([results.load(), unread.load()]);
  }

  async function refresh() {
    const state = await fetchState();
    if (JSON.stringify(state) === JSON.stringify([batch, review])) return;
    [batch, review] = state;
    await draw();
  }

  async function remove() {
    const text = "It goes to the trash with its pictures, values and corrections. An admin can restore it.";
    if (await confirmed("Delete this batch?", text, "Delete", () => post(`${route}/trash`))) go("/batches");
  }

  async function readAgain() {
    const work = () => post(`${route}/reread`, {});
    if (await formDialog("Read this batch again?", fates(await get(`${route}/reread`)), "Read again", work))
      reload();
  }

  await draw();
  let ticks = 0;
  view.repeat(1500, () => (batch.status === "processing" || ++ticks % 8 === 0) && refresh());
  const save = (format) =>
    action(`Download ${format.toUpperCase()}`, async () => {
      await refresh();
      download(batch, review, format);
    });
  return [
    heading(batch.name, {
      back: ["#/batches", "Batches"],
      detail: [
        batch.template,
        counted(batch.counts.files, "file"),
        `${when(batch.created_at)} by ${batch.created_by}`,
      ]
        .filter(Boolean)
        .join(" · "),
      actions: [
        mayEdit() && [
          action("Delete", remove, "quiet danger"),
          action("Read again", readAgain, "quiet"),
          action("Add from a phone", () => addFromPhone(batch).then(refresh), "quiet"),
        ],
        h("div.row", save("csv"), save("xlsx")),
        tables,
      ],
    }),
    summary,
    tiles,
    h(
      "div.heading",
      h("h2", "Results"),
      searchBox("Search the results", filter.q, (q) => setFilter({ q })),
    ),
    results.element,
    unread.element,
    trust,
  ];
}
