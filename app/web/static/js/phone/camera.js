// The page that a QR code opens: take a photo, hear whether it will do, take the next.

import { fill, h } from "../dom.js";
import { told } from "../language/messages.js";
import { languageSwitch } from "../language/switch.js";
import { counted } from "../ui/format.js";

const [batchId, secret] = location.hash.slice(1).split("/");
const route = `/api/v1/batches/${encodeURIComponent(batchId)}/photos`;
const main = document.getElementById("main");
const total = h("p.muted", { role: "status" });
const list = h("ul.stack.tight", { "aria-live": "polite" });
const unsettled = new Set();
// Photos are sent one by one, so that the pages of a form keep their order.
let turn = Promise.resolve();
let taken = 0;

async function call(query = "", body = undefined) {
  const request = { method: body ? "POST" : "GET", headers: { Authorization: `Bearer ${secret}` }, body };
  const response = await fetch(route + query, request).catch(() => {
    throw new Error("Inkrow cannot be reached. Check that this phone is on the office's network.");
  });
  if (response.status === 401) throw new Error("This link has ended. Scan a new QR code at the computer.");
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(told(answer.detail) ?? `The server answered with error ${response.status}.`);
  total.textContent = `${answer.name} · ${counted(answer.files, "file")}`;
  return answer;
}

const button = (text, onclick, look = "") => h("button.button", { type: "button", class: look, onclick }, text);

function picker(props) {
  const input = h("input", { type: "file", accept: "image/*", hidden: true, ...props });
  input.addEventListener("change", () => {
    for (const file of [...input.files]) add(file);
    input.value = "";
  });
  return input;
}

const camera = picker({ capture: "environment" });
const gallery = picker({ multiple: true });

function add(file) {
  const number = ++taken;
  const picture = h("img", { src: URL.createObjectURL(file), alt: "" });
  const words = h("div.stack.tight");
  const item = h("li.card.photo", picture, words);
  // Some phones call every photo "image.jpg".
  const name = /^image\.\w+$/i.test(file.name) ? `photo-${Date.now()}-${file.name}` : file.name;

  function show(look, title, ...more) {
    item.className = `card photo ${look}`;
    fill(words, h("strong", `Photo ${number}: ${title}`), more);
  }

  function discard() {
    unsettled.delete(item);
    URL.revokeObjectURL(picture.src);
    item.remove();
  }

  function retake() {
    discard();
    camera.click();
  }

  function stop(advice, ...buttons) {
    show("waiting", told("not added"), h("p", advice), h("div.row", buttons, button("Discard", discard, "quiet")));
    navigator.vibrate?.(200);
  }

  async function deliver(keep) {
    const body = new FormData();
    body.append("file", file, name);
    try {
      const answer = await call(`?keep=${keep}`, body);
      if (!answer.added)
        return stop(told(answer.advice), button("Retake", retake, "primary"), button("Add anyway", () => send(true)));
      unsettled.delete(item);
      show("added", told("added"));
    } catch (error) {
      stop(error.message, button("Send again", () => send(keep), "primary"));
    }
  }

  function send(keep) {
    show("", told("checking…"));
    turn = turn.then(() => deliver(keep));
  }

  unsettled.add(item);
  list.prepend(item);
  send(false);
}

addEventListener("beforeunload", (event) => unsettled.size && event.preventDefault());
addEventListener("hashchange", () => location.reload());

async function start() {
  const title = h("h1", "Add photos");
  try {
    await call();
  } catch (error) {
    return fill(main, title, h("p.notice.warn", { role: "alert" }, error.message), button("Try again", start));
  }
  fill(
    main,
    h("div", title, total),
    h("p", "Lay the form flat in good light, with the whole page in view. Take a form's pages in their order."),
    h(
      "div.camera.stack.tight",
      button("Take a photo", () => camera.click(), "primary"),
      button("Choose photos", () => gallery.click()),
      camera,
      gallery,
    ),
    list,
    languageSwitch(),
  );
}

start();
