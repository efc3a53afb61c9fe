// Times as each person wants them: in A.D. or Bikram Sambat, in English or Nepali.

import { get } from "../api.js";
import { choice, isNepali } from "./choice.js";

const DAY_MS = 86_400_000;
// Browsers know neither Bikram Sambat nor, for the most part, Nepali.
const MONTHS = {
  ad: "Jan Feb Mar Apr May Jun Jul Aug Sept Oct Nov Dec".split(" "),
  bs: "Baishakh Jestha Asar Shrawan Bhadra Ashwin Kartik Mangsir Poush Magh Falgun Chaitra".split(" "),
};

/** {first_year, first_day, month_lengths}: the calendar is a published table, with no rule behind it. */
let table = null;

/** Dates stay in A.D. where the table cannot be had. */
export async function loadCalendar() {
  if (choice.calendar === "bs") table ??= await get("/calendars/bs").catch(() => null);
}

function bikramSambat(time) {
  let days = (Date.UTC(time.getFullYear(), time.getMonth(), time.getDate()) - Date.parse(table.first_day)) / DAY_MS;
  for (const [year, lengths] of days < 0 ? [] : table.month_lengths.entries())
    for (const [month, length] of lengths.entries()) {
      if (days < length) return [table.first_year + year, MONTHS.bs[month], days + 1];
      days -= length;
    }
  return null;
}

export function dateAndTime(moment) {
  const time = new Date(moment);
  const inBikramSambat = choice.calendar === "bs" && table && bikramSambat(time);
  const [year, month, day] = inBikramSambat || [time.getFullYear(), MONTHS.ad[time.getMonth()], time.getDate()];
  const clock = time.toLocaleTimeString("en-GB", { timeStyle: "short" });
  if (!isNepali) return `${day} ${month} ${year}, ${clock}`;
  return `${year} ${month} ${day}, ${clock}`.replace(/\d/g, (digit) => "०१२३४५६७८९"[digit]);
}
