// Maps the address after "#" to a view: a module whose show(view, ...parts) gives the page's content.

import { fill, h } from "./dom.js";
import { confirmed } from "./ui/dialog.js";
import { empty, failure, loading } from "./ui/states.js";

const ROUTES = [
  ["/(?:batches)?", "./batches/list.js"],
  ["/batches/new", "./batches/upload.js"],
  ["/batches/([^/]+)", "./batches/batch.js"],
  ["/batches/([^/]+)/review", "./review/review.js"],
  ["/forms/([^/]+)", "./views/form.js"],
  ["/register(?:/([^/]+))?", "./register/register.js"],
  ["/register/([^/]+)/duplicates", "./register/duplicates.js"],
  ["/trash", "./views/trash.js"],
  ["/templates", "./views/templates.js"],
  ["/templates/([^/]+)", "./views/template.js"],
  ["/templates/([^/]+)/edit", "./designer/open.js"],
  ["/new-template", "./designer/open.js"],
  ["/admin(?:/(people|tokens|webhooks|learning|second-reader|audit))?", "./admin/admin.js"],
  ["/handwriting", "./views/handwriting.js"],
  ["/account", "./views/account.js"],
].map(([pattern, module]) => [new RegExp(`^${pattern}$`), module]);
const SECTIONS = { "": "batches", forms: "batches", trash: "batches", "new-template": "templates" };

const main = document.getElementById("main");
let current = null;

class View {
  #controller = new AbortController();
  signal = this.#controller.signal;
  hash = location.hash;
  query = new URLSearchParams(location.hash.split("?")[1]);
  /** Set by a view: says what would be lost on leaving, if anything. */
  unsaved = () => null;
  /** Set by a view: runs once its content is on the page. */
  shown = () => main.focus({ preventScroll: true });

  close() {
    this.#controller.abort();
  }

  /** Keeps filters in the address, so that Back and reload return to them. */
  remember(query) {
    const given = Object.entries(query).filter(([, value]) => value);
    this.hash = this.hash.split("?")[0] + (given.length ? `?${new URLSearchParams(given)}` : "");
    if (this === current) history.replaceState(null, "", this.hash || "#/");
  }

  /** Runs `step` again and again, with a pause between, until the view closes. */
  async repeat(milliseconds, step) {
    for (;;) {
      await new Promise((resolve) => setTimeout(resolve, milliseconds));
      if (this.signal.aborted) return;
      // A poll that fails is simply made again.
      if (!document.hidden && main.checkVisibility()) await Promise.resolve(step()).catch(() => {});
    }
  }
}

export const go = (address) => location.assign(`#${address}`);

export async function mayLeave() {
  const loss = current?.unsaved();
  if (loss && !(await confirmed("Leave this page?", loss, "Leave"))) return false;
  if (current) current.unsaved = () => null;
  return true;
}

async function content(view, address) {
  for (const [pattern, module] of ROUTES) {
    const match = address.match(pattern);
    if (match)
      return (await import(module)).show(view, ...match.slice(1).filter(Boolean).map(decodeURIComponent));
  }
  return empty(
    "There is no such page",
    "The address may be mistyped.",
    h("a.button", { href: "#/" }, "Go to batches"),
  );
}

export async function reload() {
  current?.close();
  const view = (current = new View());
  const address = location.hash.slice(1).split("?")[0] || "/";
  const first = address.split("/")[1];
  for (const link of document.querySelectorAll("[data-section]")) {
    link.ariaCurrent = link.dataset.section === (SECTIONS[first] ?? first) ? "page" : null;
  }
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  fill(main, loading());
  const page = await content(view, address).catch((error) => failure(error, reload));
  if (view.signal.aborted) return;
  fill(main, page);
  document.title = `${main.querySelector("h1, h2")?.textContent ?? ""} · Inkrow`;
  scrollTo(0, 0);
  view.shown();
}

export function startRouter() {
  addEventListener("hashchange", async () => {
    if (await mayLeave()) reload();
    else history.pushState(null, "", current.hash);
  });
  addEventListener("beforeunload", (event) => current?.unsaved() && event.preventDefault());
  reload();
}
