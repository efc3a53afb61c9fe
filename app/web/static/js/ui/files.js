// Getting files from people: pickers, the camera, and dropped files and folders.

import { h } from "../dom.js";
import { toast } from "./states.js";

const LITTER = /(^|\/)(\.[^/]*|Thumbs\.db|desktop\.ini|__MACOSX\/.*)$/i;

/** A button that opens a picker. `take` gets [{file, name}], where a name may hold folders. */
export function pickButton(text, take, attributes = {}, look = "") {
  const onchange = () => {
    const picked = [...input.files].map((file) => ({ file, name: file.webkitRelativePath || file.name }));
    input.value = "";
    deliver(picked, take);
  };
  const input = h("input", { type: "file", hidden: true, ...attributes, onchange });
  return h(
    "span.picker",
    h("button.button", { type: "button", class: look, onclick: () => input.click() }, text),
    input,
  );
}

async function deliver(picked, take) {
  const files = picked.filter(({ name }) => !LITTER.test(name));
  files.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  try {
    if (files.length) await take(files);
  } catch (error) {
    toast(error.message, "bad");
  }
}

async function filesUnder(entry) {
  const ask = (method) => new Promise(method);
  if (entry.isFile) return [{ file: await ask(entry.file.bind(entry)), name: entry.fullPath.slice(1) }];
  const reader = entry.createReader();
  const found = [];
  // A reader gives a folder's entries a hundred at a time.
  for (let some; (some = await ask(reader.readEntries.bind(reader))).length;) {
    for (const child of some) found.push(...(await filesUnder(child)));
  }
  return found;
}

export function dropZone(title, advice, take, ...buttons) {
  const ondrop = async (event) => {
    zone.classList.remove("over");
    const dropped = [...event.dataTransfer.items]
      .filter((item) => item.kind === "file")
      .map((item) => {
        const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
        return entry?.isDirectory ? filesUnder(entry) : [{ file, name: file.name }];
      });
    try {
      deliver((await Promise.all(dropped)).flat(), take);
    } catch {
      toast("That folder could not be read. Choose it with the button instead.", "bad");
    }
  };
  const zone = h(
    "div.drop",
    {
      ondrop,
      ondragover: () => zone.classList.add("over"),
      ondragleave: () => zone.classList.remove("over"),
    },
    h("strong", title),
    h("p.muted", advice),
    h("div.row", buttons),
  );
  return zone;
}
