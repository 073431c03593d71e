const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumFractionDigits: 1 });
const DAY = new Intl.DateTimeFormat('en-US', { month: 'short', day: 'numeric', timeZone: 'UTC' });

/** In its largest unit, and with `precise` also the next: "4 min 12 s". */
export function duration(ms: number, precise = true): string {
  const at = UNITS.findIndex(([, size]) => ms >= size);
  const [large, small] = [UNITS[at], UNITS[at + 1]];
  if (!large) return `${Math.max(0, Math.floor(ms))} ms`;
  const rest = small && precise ? Math.floor((ms % large[1]) / small[1]) : 0;
  return `${Math.floor(ms / large[1])} ${large[0]}${rest > 0 ? ` ${rest} ${small?.[0]}` : ''}`;
}

/** From one ISO 8601 time to another, or to now. */
export function elapsed(from: string, to: string | null): string {
  return duration((to ? Date.parse(to) : Date.now()) - Date.parse(from));
}

export function relative(time: string, now = Date.now()): string {
  const ahead = Date.parse(time) - now;
  if (Math.abs(ahead) < 60_000) return ahead > 5000 ? 'in a moment' : 'just now';
  return ahead > 0 ? `in ${duration(ahead)}` : `${duration(-ahead, false)} ago`;
}

export function compact(count: number): string {
  return COMPACT.format(count);
}

/** A commit's date is whatever its author wrote, so it may be none. */
export function dayOf(time: string): string {
  const ms = Date.parse(time);
  return Number.isNaN(ms) ? 'undated' : DAY.format(ms);
}

/** `changes-requested` as "Changes requested". */
export function sentenceCase(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replace(/[-_]/g, ' ');
}

/** A coordinate in a picture that stretches with the page. */
export function percent(value: number): string {
  return `${Number(value.toFixed(2))}%`;
}
