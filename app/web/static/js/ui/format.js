// Words and numbers as people read them.

import { h } from "../dom.js";
import { isNepali } from "../language/choice.js";
import { dateAndTime } from "../language/dates.js";

export const STATUS_NAMES = {
  ok: "Ready",
  needs_review: "To review",
  rejected: "Rejected",
  failed: "Failed",
  blank: "Blank",
};
export const TYPE_NAMES = {
  text: "Text",
  digits: "Digits",
  number: "Number",
  date: "Date",
  email: "E-mail",
  phone: "Phone",
  checkbox: "Check box",
  choice: "Group of boxes",
  signature: "Signature",
  photo: "Photo",
  barcode: "Barcode or QR",
};
export const MARK_NAMES = {
  checkbox: ["Not ticked", "Ticked"],
  signature: ["Not signed", "Signed"],
  photo: ["No photo", "Has a photo"],
};
export const SCRIPT_NAMES = { latin: "Latin", devanagari: "Devanagari" };
export const ROLES = { clerk: "Clerk", "read-only": "Read-only", admin: "Admin" };

export const badge = (text, tone) => h("span.badge", { class: tone }, text);
export const statusBadge = (status) => badge(STATUS_NAMES[status], status);
export const number = (count) => count.toLocaleString(isNepali ? "en-IN" : "en");
/** A Nepali noun takes no ending after a number. */
export const counted = (count, noun, plural = isNepali ? noun : `${noun}s`) =>
  `${number(count)} ${count === 1 ? noun : plural}`;
export const percent = (share) => `${Number((100 * share).toFixed(1))}%`;
export const when = (time) => (time ? dateAndTime(time) : "Never");
export const source = ({ file, page }) =>
  page > 1 || /\.(pdf|tiff?)$/i.test(file) ? `${file}, page ${page}` : file;
export const sentence = (text) => (text ? text[0].toUpperCase() + text.slice(1) : "");
export const caption = (field) => field.label ?? sentence(field.name.replaceAll("_", " "));
export const shownValue = (field, value) => MARK_NAMES[field?.type]?.[value] ?? value;

export function bytes(size) {
  if (size < 1e6) return `${Math.ceil(size / 1e3)} kB`;
  return size < 1e9 ? `${Number((size / 1e6).toFixed(1))} MB` : `${Number((size / 1e9).toFixed(1))} GB`;
}
