// Each person's language and calendar. The server reads the language from a cookie, and sends the app in it.

const COOKIE = "inkrow_language";
const COOKIE_SECONDS = 400 * 24 * 3600;

export const language = document.documentElement.lang;
export const isNepali = language === "ne";
export const choice = { language, calendar: isNepali ? "bs" : "ad" };

/** Where the signed-in person's choice is kept, since several people may share this browser. */
let storageKey = null;
let kept = {};

function switchTo(next) {
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is missing on plain HTTP.
  document.cookie = `${COOKIE}=${next}; path=/; max-age=${COOKIE_SECONDS}; samesite=lax`;
  location.reload();
}

/** Takes up what this person chose. Gives false where the app is loading again in another language. */
export function restoreChoice(name) {
  storageKey = `inkrow-choice-1 ${name}`;
  kept = JSON.parse(localStorage.getItem(storageKey)) ?? {};
  // A language that was picked on the sign-in page just now counts for more than an older choice.
  if (sessionStorage.getItem(COOKIE)) kept.language = language;
  sessionStorage.removeItem(COOKIE);
  choose({ language: kept.language ?? language });
  return choice.language === language;
}

/** `change` holds a `language`, a `calendar` or both. Until a calendar is chosen, it follows the language. */
export function choose(change) {
  Object.assign(choice, Object.assign(kept, change));
  if (storageKey) localStorage.setItem(storageKey, JSON.stringify(kept));
  else sessionStorage.setItem(COOKIE, choice.language);
  if (choice.language !== language) switchTo(choice.language);
}
