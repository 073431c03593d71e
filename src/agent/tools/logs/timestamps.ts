export interface Stamped {
  /** Milliseconds since the epoch. */
  time: number;
  /** The line without its timestamp. */
  rest: string;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const MONTH = `(?<month>${MONTHS.join('|')})`;
const CLOCK = String.raw`(?<clock>\d\d:\d\d:\d\d)(?:[.,](?<fraction>\d+))?`;
const ZONE = String.raw`(?:Z| UTC| GMT| ?(?<zone>[+-]\d\d(?::?\d\d)?)\b)?`;

const FORMATS = [
  // ISO 8601, and its relatives in Python, Go, Java, nginx and PostgreSQL
  String.raw`(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ]${CLOCK}${ZONE}`,
  // Access logs, Tomcat, Redis and HTTP dates
  String.raw`(?<day>\d\d)[-/ ]${MONTH}[-/ ](?<year>\d{4})[: ]${CLOCK}${ZONE}`,
  // syslog and ctime
  String.raw`(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) )?${MONTH} {1,2}(?<day>\d\d?) ${CLOCK}(?: (?<year>20\d\d)\b)?`,
  // klog, after its level's letter
  String.raw`(?<=^[IWEF])(?<month>\d\d)(?<day>\d\d) ${CLOCK}`,
  String.raw`(?<=^\[?)(?<epoch>1\d{9}(?:\d{3})?(?:\.\d+)?)\b`,
].map((format) => new RegExp(format));

// Further on, a date is more likely part of the message.
const HEAD_LENGTH = 120;
const DAY_MS = 86_400_000;
const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: DAY_MS, w: 7 * DAY_MS };

/** The first timestamp near the start of `line`. With no zone it is UTC; with no year, the latest before `now`. */
export function findTimestamp(line: string, now: number): Stamped | null {
  const head = line.slice(0, HEAD_LENGTH);
  let first: RegExpExecArray | null = null;
  for (const format of FORMATS) {
    const match = format.exec(head);
    if (match && (!first || match.index < first.index)) first = match;
    if (first?.index === 0) break;
  }
  const time = first ? timeOf(first.groups ?? {}, now) : Number.NaN;
  if (!first || Number.isNaN(time)) return null;
  const before = line.slice(0, first.index);
  const after = line.slice(first.index + first[0].length);
  const bracketed = before.endsWith('[') && after.startsWith(']');
  return { time, rest: (bracketed ? before.slice(0, -1) + after.slice(1) : before + after).trim() };
}

/** Seconds, milliseconds, microseconds or nanoseconds, told apart by size. Null for what is no date of our era. */
export function fromEpoch(value: number): number | null {
  const scaled = [value * 1000, value, value / 1000, value / 1_000_000].find((ms) => ms > 5e11 && ms < 5e12);
  return scaled === undefined ? null : Math.round(scaled);
}

/** A time as a person or a model writes it: a date, a date and time, or an age such as `2h`. */
export function parseTime(text: string, now: number): number | null {
  const [, amount, unit = ''] = /^-?(\d{1,4}) ?([smhdw])(?:ec|in|our|ay|eek|inute|econd)?s?(?: ago)?$/.exec(text) ?? [];
  if (amount) return now - Number(amount) * (UNIT_MS[unit] ?? 0);
  if (text === 'now') return now;
  const full = text.replace(/^\d{4}-\d\d-\d\d$/, '$&T00:00').replace(/^[\d-]{10}[T ]\d\d:\d\d(?!:)/, '$&:00');
  const found = findTimestamp(full, now);
  return found?.rest === '' ? found.time : null;
}

export function formatTime(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+Z$/, 'Z');
}

function timeOf(parts: Record<string, string | undefined>, now: number): number {
  const { epoch, year, month = '', day = '', clock, fraction = '', zone = '+00' } = parts;
  if (epoch) return fromEpoch(Number(epoch)) ?? Number.NaN;
  const date = `${String(MONTHS.indexOf(month) + 1 || month).padStart(2, '0')}-${day.padStart(2, '0')}`;
  const offset = `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const inYear = (which: string | number): number =>
    Date.parse(`${which}-${date}T${clock}.${fraction.padEnd(3, '0').slice(0, 3)}${offset}`);
  if (year) return inYear(year);
  const thisYear = new Date(now).getUTCFullYear();
  return inYear(thisYear) <= now + DAY_MS ? inYear(thisYear) : inYear(thisYear - 1);
}
