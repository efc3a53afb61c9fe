// A new batch: gather files, folders and photos, then send them.

import { formData, get, getAll, isAdmin, path, upload } from "../api.js";
import { fill, h, randomKey } from "../dom.js";
import { go } from "../router.js";
import { action, form, heading, labelled, select } from "../ui/controls.js";
import { dropZone, pickButton } from "../ui/files.js";
import { bytes, counted, number } from "../ui/format.js";
import { notice } from "../ui/states.js";
import { startFromPhone } from "./phone.js";

const LISTED = 100;
const totalSize = (files) => files.reduce((sum, { file }) => sum + file.size, 0);

/** Said before the upload, since a server that refuses half way looks like a broken connection. */
function checkLimits(files, limits) {
  if (!files.length) throw new Error("Add at least one file or photo first.");
  const large = files.find(({ file }) => file.size > limits.file_bytes);
  if (large)
    throw new Error(
      `${large.name} is larger than ${bytes(limits.file_bytes)}. Split it, or scan at 200 dpi.`,
    );
  if (files.length > limits.request_files || totalSize(files) > limits.request_bytes) {
    throw new Error(
      `A batch takes up to ${number(limits.request_files)} files and ${bytes(limits.request_bytes)}. Send these in parts.`,
    );
  }
}

export async function show(view) {
  const [templates, bundled, limits] = await Promise.all([
    getAll("/templates"),
    get("/bundled-templates"),
    get("/limits"),
  ]);
  const own = templates.map(({ name }) => name);
  const options = [
    ...(own.length > 1 ? [["", "Find it for each page"]] : []),
    ...own.map((name) => [name, name]),
    ...bundled.names.filter((name) => !own.includes(name)).map((name) => [name, `${name} (example)`]),
  ];
  // The same key is sent again after a broken upload, so that the batch is not made twice.
  let key = randomKey();
  const renewKey = () => (key = randomKey());
  const template = select(options, view.query.get("template"), { onchange: renewKey });
  const name = h("input", { maxlength: 200, placeholder: "Monday morning, counter 2", oninput: renewKey });
  const chosen = h("div.stack", { "aria-live": "polite" });
  const progress = h("progress", { max: 1, hidden: true, "aria-label": "Upload" });
  let files = [];

  function setFiles(next) {
    if (!progress.hidden) return;
    files = next;
    renewKey();
    const line = (entry) =>
      h(
        "li",
        h("span.cut", entry.name),
        h("span.muted", bytes(entry.file.size)),
        h(
          "button.button.quiet",
          {
            type: "button",
            "aria-label": `Remove ${entry.name}`,
            onclick: () => setFiles(files.filter((other) => other !== entry)),
          },
          "×",
        ),
      );
    fill(
      chosen,
      files.length > 0 && [
        h("p.strong", `${counted(files.length, "file")}, ${bytes(totalSize(files))}`),
        h(
          "ul.files",
          files.slice(0, LISTED).map(line),
          files.length > LISTED && h("li.muted", `and ${number(files.length - LISTED)} more`),
        ),
      ],
    );
  }

  const add = (more) => setFiles([...files, ...more]);
  // Phones give every photo the same name.
  const addPhoto = ([{ file }]) => add([{ file, name: `photo-${files.length + 1}-${file.name}` }]);

  async function sendFiles() {
    checkLimits(files, limits);
    const details = [
      ["template", template.value],
      ["name", name.value.trim()],
    ].filter(([, value]) => value);
    const body = formData([...details, ...files.map((entry) => ["files", entry.file, entry.name])]);
    Object.assign(progress, { hidden: false, value: 0 });
    try {
      const batch = await upload("/batches", body, {
        key,
        signal: view.signal,
        onProgress: (share) => (progress.value = share),
      });
      files = [];
      go(path`/batches/${batch.id}`);
    } finally {
      progress.hidden = true;
    }
  }

  view.unsaved = () => files.length > 0 && "The files that you chose have not been sent yet.";
  const zone = dropZone(
    "Drop scans, photos or a folder here",
    "PDF, JPEG, PNG, TIFF, HEIC, or a ZIP of them",
    add,
    pickButton("Choose files", add, { multiple: true }),
    pickButton("Choose a folder", add, { webkitdirectory: true }, "mouse-only"),
    pickButton("Take a photo", addPhoto, { accept: "image/*", capture: "environment" }, "touch-only"),
    action("Use a phone", () => startFromPhone(template.value, name.value.trim()), "mouse-only"),
  );
  return h(
    "div.narrow",
    heading("New batch", { back: ["#/batches", "Batches"] }),
    !own.length &&
      notice(
        "",
        h("span", "To read a form of your own, it needs a template first."),
        isAdmin() && h("a", { href: "#/new-template" }, "Make a template"),
      ),
    h(
      "div.card",
      form(
        [
          zone,
          chosen,
          h("div.pair", labelled("Template", template), labelled("Batch name (optional)", name)),
          progress,
        ],
        "Upload and read",
        sendFiles,
      ),
    ),
  );
}
