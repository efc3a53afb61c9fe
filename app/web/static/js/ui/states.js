// What a page shows while it loads, when it has nothing, and when something went wrong.

import { h } from "../dom.js";

export const loading = (text = "Loading…") => h("p.loading", { role: "status" }, h("span.spinner"), text);

export const empty = (title, advice, ...actions) =>
  h("section.empty", h("h2", title), h("p", advice), h("div.row", actions));

export function failure(error, retry) {
  const home = h("a.button", { href: "#/" }, "Go to batches");
  const title = { 403: "Your role does not allow this", 404: "This is no longer here" }[error.status];
  const again = h("button.button.primary", { onclick: retry }, "Try again");
  const page = empty(title ?? "That did not work", error.message, title ? home : again);
  page.role = "alert";
  return page;
}

export const notice = (tone, ...content) => h("div.notice", { class: tone }, content);

/** A place for an error, which screen readers announce when it is filled. */
export const errorLine = () => h("p.error-line", { role: "alert" });

export function toast(text, tone = "") {
  const note = h("p.toast", { class: tone, onclick: () => note.remove() }, text);
  document.getElementById("toasts").append(note);
  setTimeout(() => note.remove(), tone === "bad" ? 10000 : 3500);
}
