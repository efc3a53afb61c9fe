// Free handwriting with no template: the text, to be edited beside the picture.

import { formData, mayEdit, post, postForBlob } from "../api.js";
import { fill, h, placement } from "../dom.js";
import { mayLeave, reload } from "../router.js";
import { devanagariHelps } from "../typing/devanagari.js";
import { action, heading, labelled, select } from "../ui/controls.js";
import { dropZone, pickButton } from "../ui/files.js";
import { percent, sentence, source } from "../ui/format.js";
import { empty, errorLine, loading, notice } from "../ui/states.js";

const SCRIPTS = [
  ["auto", "Find it for each line"],
  ["latin", "English"],
  ["devanagari", "Nepali or Hindi"],
];

function saveAs(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function pageEditor(page) {
  const text = h("textarea.transcript", {
    value: page.text,
    spellcheck: "false",
    "aria-label": `Text of ${source(page)}`,
  });
  const spots = page.lines.map(({ box }) =>
    h("span.spot", { style: placement(box, [page.width, page.height]) }),
  );
  // The box of the line with the caret lights up, for as long as the lines are those that were read.
  const follow = () => {
    const written = (lines) => lines.split("\n").filter((line) => line.trim()).length;
    const end = `${text.value}\n`.indexOf("\n", text.selectionStart);
    const current = written(text.value) === spots.length ? written(text.value.slice(0, end)) - 1 : -1;
    spots.forEach((spot, index) => spot.classList.toggle("here", index === current));
  };
  for (const type of ["keyup", "click"]) text.addEventListener(type, follow);
  const candidates = page.lines.length === 1 ? page.lines[0].candidates : [];
  const element = h(
    "section.stack.tight",
    h("h2", source(page)),
    page.reason && notice("warn", sentence(page.reason)),
    page.picture &&
      h(
        "div.split.even",
        h("div.sheet", h("img", { src: page.picture, alt: source(page) }), spots),
        h(
          "div.stack.tight",
          text,
          h(
            "div.row",
            candidates.map((each) =>
              h(
                "button.reading",
                { onclick: () => (text.value = each.text) },
                each.text,
                h("small", percent(each.probability)),
              ),
            ),
          ),
          page.lines.some(({ script }) => script === "devanagari") && devanagariHelps(text),
        ),
      ),
  );
  return { element, text };
}

function results(view, pages) {
  const editors = pages.map(pageEditor);
  const texts = () => editors.map(({ text }) => text.value);
  const stem = pages[0].file
    .split("/")
    .at(-1)
    .replace(/\.[^.]*$/, "");
  let kept = texts().join();
  const download = (label, extension, make, look) =>
    action(
      label,
      async () => {
        saveAs(await make(), `${stem}.${extension}`);
        kept = texts().join();
      },
      look,
    );
  view.unsaved = () => texts().join() !== kept && "Your changes to the text have not been downloaded.";
  const actions = [
    action("Read another", async () => (await mayLeave()) && reload(), "quiet"),
    h(
      "div.row",
      download("Download text", "txt", () => new Blob([texts().join("\n\n"), "\n"])),
      download("Download Word", "docx", () => postForBlob("/ocr/docx", { pages: texts() }), "primary"),
    ),
  ];
  return [
    heading("Handwriting", {
      detail: "Check the text against the picture. Nothing here is stored.",
      actions,
    }),
    editors.map(({ element }) => element),
  ];
}

export function show(view) {
  if (!mayEdit()) return empty("Your role cannot read new pages", "Ask an admin to make you a clerk.");
  const [page, problem, script] = [h("div.stack"), errorLine(), select(SCRIPTS, "auto")];
  async function take(files) {
    fill(page, loading("Reading. This takes a few seconds for each page…"));
    try {
      const parts = [
        ["script", script.value],
        ["pictures", "true"],
        ...files.map(({ file, name }) => ["file", file, name]),
      ];
      fill(page, results(view, (await post("/ocr", formData(parts))).pages));
    } catch (error) {
      fill(page, start);
      problem.textContent = error.message;
    }
  }
  const start = h(
    "div.narrow",
    heading("Handwriting", { detail: "Turn a letter or a page of notes into text. It needs no template." }),
    h(
      "div.card.stack",
      labelled("Language", script),
      dropZone(
        "Drop a photo, scan or PDF here",
        "Up to 20 pages at once",
        take,
        pickButton("Choose files", take, { multiple: true }, "primary"),
        pickButton("Take a photo", take, { accept: "image/*", capture: "environment" }, "touch-only"),
      ),
      problem,
    ),
  );
  return fill(page, start);
}
