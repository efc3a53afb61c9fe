// Puts the server's sentences into Nepali. The API speaks English, so that programs and exports never change.

import { isNepali } from "./choice.js";

/** In a translation, {0} takes its part over as it stands. {+0} is a message itself, and is translated too. */
const HOLE = /\{(\+?)(\w+)[^}]*\}/g;
const LONGEST_TRANSLATED = 2000;

const fetched = (name) =>
  fetch(`/static/locales/ne/${name}.json`)
    .then((response) => response.json())
    .catch(() => ({}));

function pattern([english, nepali]) {
  const names = [...english.matchAll(HOLE)].map((hole) => hole[2]);
  const fixed = english.split(/\{[^}]*\}/).map((part) => part.replace(/[.*+?^$()|[\]{}\\]/g, "\\$&"));
  const body = fixed.join("(.*?)");
  return {
    names,
    nepali,
    weight: fixed.join("").length,
    whole: new RegExp(`^${body}$`, "s"),
    opening: new RegExp(`^${body}(?:$|(?<=[.?]) )`, "s"),
  };
}

const byWeight = (a, b) => b.weight - a.weight;
const [flagTexts, ...messageTexts] = isNepali
  ? await Promise.all(["flags", "service-messages", "template-messages", "message-parts"].map(fetched))
  : [{}];
const flags = new Map(Object.entries(flagTexts).map(([code, texts]) => [code, pattern(texts)]));
const messages = [...messageTexts.flatMap(Object.entries).filter(([, nepali]) => nepali).map(pattern), ...flags.values()]
  .filter(({ weight }) => weight > 0)
  .sort(byWeight);

const filled = ({ names, nepali }, match) =>
  nepali.replace(HOLE, (_, isMessage, name) => {
    const part = match[names.indexOf(name) + 1];
    return isMessage ? toldInParts(part) : part;
  });

/** Translates from the start for as long as a pattern fits. Gives the sentences, the patterns used, and the rest. */
function sentences(text, patterns, end) {
  const [said, used] = [[], []];
  let rest = text;
  while (rest) {
    const fits = patterns.find((each) => each[end].test(rest));
    if (!fits) break;
    const match = rest.match(fits[end]);
    said.push(filled(fits, match));
    used.push(fits);
    rest = rest.slice(match[0].length);
  }
  return { said, used, rest };
}

/** A message of the server in the person's language. What has no translation stays in English. */
export function told(text) {
  if (!text || text.length > LONGEST_TRANSLATED) return text;
  const opening = sentences(text, messages, "opening");
  const { said, rest } = opening.rest ? sentences(text, messages, "whole") : opening;
  return (said.length ? [...said, rest] : [...opening.said, opening.rest]).filter(Boolean).join(" ");
}

/** A list of faults is parted by semicolons, which a fault may also hold. */
function toldInParts(text) {
  const parts = text.split("; ");
  const said = [];
  while (parts.length) {
    const isKnown = (_, last) => messages.some(({ whole }) => whole.test(parts.slice(0, last + 1).join("; ")));
    said.push(told(parts.splice(0, parts.findIndex(isKnown) + 1 || 1).join("; ")));
  }
  return said.join("; ");
}

/** A result's reason, through its codes. Its English gives only the variable parts, since it may be of an older wording. */
function toldReason(reason, codes) {
  const own = codes.map((code) => flags.get(code));
  const { said, used, rest } = sentences(reason, own.filter((flag) => flag?.weight).sort(byWeight), "opening");
  const left = own.filter((flag) => !used.includes(flag));
  const isPlain = left.length > 0 && left.every((flag) => flag?.names.length === 0);
  return [...said, ...(isPlain ? left.map((flag) => flag.nepali) : [told(rest)])].filter(Boolean).join(" ");
}

/** For JSON.parse. No user's value is caught by it, since a field may not be called "reason". */
export function withReasonsTold(key, value) {
  const isReason = key === "reason" && typeof value === "string";
  return isReason && isNepali ? toldReason(value, this.reason_codes ?? []) : value;
}
