// The button that changes the language. It names the other language in that language.

import { h } from "../dom.js";
import { choose, isNepali } from "./choice.js";

export const LANGUAGE_NAMES = { en: "English", ne: "नेपाली" };

/** Changing the language loads the app again, so `mayLeave` is asked first. */
export function languageSwitch(mayLeave = () => true) {
  const other = isNepali ? "en" : "ne";
  const onclick = async () => (await mayLeave()) && choose({ language: other });
  return h("button.button.quiet", { type: "button", lang: other, onclick }, LANGUAGE_NAMES[other]);
}
