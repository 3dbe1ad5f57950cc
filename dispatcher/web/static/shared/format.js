// Numbers and times as people read them. Times are shown in the site's zone, whatever the browser's is.

const whole = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
let hours, days;

export function useTimeZone(timeZone) {
  hours = new Intl.DateTimeFormat("en-GB", {
    timeZone,
    hour: "2-digit",
    minute: "2-digit",
    hourCycle: "h23",
  });
  days = new Intl.DateTimeFormat("en-GB", { timeZone, weekday: "short", day: "numeric", month: "short" });
}

/** A time is a Date, RFC 3339 text, or seconds since the epoch. */
const toDate = (time) => new Date(typeof time === "number" ? time * 1000 : time);

export const day = (time) => days.format(toDate(time));

/** "14:05", with the date as well when `now` is given and falls on another day. */
export function clock(time, now = time) {
  const text = hours.format(toDate(time));
  return day(time) === day(now) ? text : `${day(time)} ${text}`;
}

export const number = (value) => whole.format(value);

export const count = (value, one, many = `${one}s`) => `${number(value)} ${value === 1 ? one : many}`;

export const percent = (share) => `${Math.round(share * 100) || 0}%`;

export function distance(metres) {
  return Math.abs(metres) < 10_000 ? `${number(metres)} m` : `${(metres / 1000).toFixed(1)} km`;
}

export function duration(seconds) {
  if (Math.abs(seconds) < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return `${Math.floor(minutes / 1440)} days`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Sorts A2 before A10. */
export const naturally = new Intl.Collator("en", { numeric: true }).compare;
