import { z } from 'zod';

interface Field {
  name: string;
  min: number;
  max: number;
  /** Names for the values from `min` on. */
  words?: string[];
}

const CLASSIC: Field[] = [
  { name: 'minute', min: 0, max: 59 },
  { name: 'hour', min: 0, max: 23 },
  { name: 'day of the month', min: 1, max: 31 },
  { name: 'month', min: 1, max: 12, words: 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ') },
  { name: 'day of the week', min: 0, max: 7, words: 'sun mon tue wed thu fri sat'.split(' ') },
];
const EXTENDED: Field[] = [{ name: 'second', min: 0, max: 59 }, ...CLASSIC, { name: 'year', min: 2000, max: 2100 }];
const SHORTHAND = /^@(hourly|daily|weekly|monthly|yearly)$/;

function isTerm(term: string, { min, max, words = [] }: Field): boolean {
  const parts = /^(?:\*|(\w+)(?:-(\w+))?)(?:\/[1-9]\d{0,3})?$/.exec(term.toLowerCase());
  if (!parts) return false;
  const read = (word: string): number => (/^\d+$/.test(word) ? Number(word) : words.indexOf(word) + min);
  const [, first = String(min), last = first] = parts;
  return min <= read(first) && read(first) <= read(last) && read(last) <= max;
}

/**
 * What is wrong with a cron line, as a remedy, or null. This is Temporal's dialect, which no cron library shares: it
 * has no `L` or `#`, and reads a sixth field as the year. Six fields are refused, as most people mean seconds by them.
 */
export function cronProblem(cron: string): string | null {
  if (SHORTHAND.test(cron)) return null;
  const values = cron.split(/[ \t]+/);
  const fields = [CLASSIC, EXTENDED].find(({ length }) => length === values.length);
  if (!fields) return 'write five fields (minute, hour, day, month, weekday), as in "0 6 * * 1-5"';
  for (const [index, field] of fields.entries()) {
    const value = values[index] ?? '';
    if (!value.split(',').every((term) => isTerm(term, field))) {
      return `the ${field.name} is "${value}"; use ${field.min} to ${field.max}, a rising range, a list, * or */N`;
    }
  }
  return null;
}

/** The zone as Temporal needs it spelt, or null. `Intl` alone also takes offsets, abbreviations and any case. */
function ianaZone(name: string): string | null {
  try {
    const known = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
    const zone = known.toLowerCase() === name.toLowerCase() ? known : name;
    return /^(UTC|GMT|[A-Z][A-Za-z]+(\/[A-Z][\w+-]+)+)$/.test(zone) ? zone : null;
  } catch {
    return null;
  }
}

export const cronSchema = z
  .string()
  .trim()
  .superRefine((cron, context) => {
    const message = cronProblem(cron);
    if (message) context.addIssue({ code: 'custom', message });
  });

export const timeZoneSchema = z
  .string()
  .trim()
  .overwrite((name) => ianaZone(name) ?? name)
  .refine((name) => ianaZone(name) !== null, 'give a name from the IANA database, such as Europe/Berlin or UTC');
