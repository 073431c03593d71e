import { blot, matches, type Secret, urlPasswords } from '../../domain/redact.ts';

/** A value that must not be shown, and where it comes from, which may be. */
export interface NamedValue {
  name: string;
  value: string;
}

/** One way to write a value. Its pattern is slow to compile, so it is tried only on a text that holds its anchor. */
interface Form {
  anchor: string;
  pattern: RegExp;
}

const SHORTEST = 6;
/** Of a longer value, each part of this length is looked for, which keeps the patterns small. */
const LONGEST = 400;
const USUAL_WORDS =
  /^(?:postgres(?:ql)?|password|secret|changeme|example|testing|default|development|production|staging|localhost|enabled|disabled)$/i;

/** Whether replacing `value` everywhere would ruin the text and hide nothing, as with `true`, `5432` or `postgres`. */
export function isTooPlain(value: string): boolean {
  return value.trim().length < SHORTEST || USUAL_WORDS.test(value);
}

/** Finds and redacts a set of values: as they are, escaped, URL-encoded, and in base64 or hex. */
export class SecretValues {
  private readonly forms: (Form & { name: string })[];

  constructor(values: NamedValue[]) {
    const names = new Map(values.flatMap(({ name, value }) => partsOf(value).map((part) => [part, name] as const)));
    this.forms = [...names].flatMap(([part, name]) => formsOf(part).map((form) => ({ ...form, name })));
  }

  get isEmpty(): boolean {
    return this.forms.length === 0;
  }

  /** Each secret's `kind` is the name of its value. */
  find(text: string): Secret[] {
    if (this.isEmpty) return [];
    const unwrapped = text.replace(/\r?\n/g, '');
    const likely = this.forms.filter(({ anchor }) => unwrapped.includes(anchor));
    return likely.flatMap(({ name, pattern }) => matches(text, name, pattern));
  }

  /** Those in `text` that `before` does not hold already. */
  findAdded(text: string, before: string): Secret[] {
    return this.find(text).filter(({ value }) => !before.includes(value));
  }

  redact(text: string): string {
    return blot(text, this.find(text));
  }
}

/** A program may print one line of a key, or only the password of a URL. */
function partsOf(value: string): string[] {
  const lines = value.split(/\r?\n/).filter((line) => !/^-----[A-Z ]+-----$/.test(line));
  const short = value.length <= LONGEST ? [value] : [];
  const pieces = lines.flatMap((line) => {
    const starts = Array.from({ length: Math.ceil(line.length / LONGEST) }, (_, index) => index * LONGEST);
    return starts.map((start) => line.slice(Math.max(0, Math.min(start, line.length - LONGEST)), start + LONGEST));
  });
  return [...short, ...pieces, ...urlPasswords(value)].map((part) => part.trim()).filter((part) => !isTooPlain(part));
}

function formsOf(value: string): Form[] {
  const bytes = Buffer.from(value);
  const hex = bytes.toString('hex');
  const form = (text: string, source: string): Form => ({
    anchor: (text.match(/[a-z0-9]+/gi) ?? []).reduce(
      (longest, run) => (run.length > longest.length ? run : longest),
      '',
    ),
    pattern: new RegExp(source, 'g'),
  });
  const alphabets: Record<string, string> = { '+': '(?:[+-]|%2[Bb])', '/': '(?:[/_]|%2[Ff])' };
  // Encoders wrap their lines.
  const wrapped = (text: string): string => [...text].map((one) => alphabets[one] ?? one).join('(?:\\r?\\n)?');
  return [
    form(value, [...value].map(spellingsOf).join('')),
    ...[...base64Forms(bytes), hex, hex.toUpperCase()].map((encoded) => form(encoded, wrapped(encoded))),
  ];
}

function eitherCase(digit: string): string {
  return /[a-f]/.test(digit) ? `[${digit}${digit.toUpperCase()}]` : digit;
}

/** Encoders differ in which characters they escape, so each may stand in any of its spellings. */
function spellingsOf(character: string): string {
  if (/[a-z0-9]/i.test(character)) return character;
  const units = character.split('').map((unit) => unit.charCodeAt(0).toString(16).padStart(4, '0'));
  const digits = (hex: string): string => [...hex].map(eitherCase).join('');
  const percent = [...Buffer.from(character)].map((byte) => `%${digits(byte.toString(16).padStart(2, '0'))}`);
  const short = { ' ': ['\\+'], '\n': ['\\\\n'], '\r': ['\\\\r'], '\t': ['\\\\t'] }[character] ?? [];
  const unicode = units.map((unit) => `\\\\u${digits(unit)}`).join('');
  const itself = `\\\\?${units.map((unit) => `\\u${unit}`).join('')}`;
  return `(?:${[percent.join(''), unicode, ...short, itself].join('|')})`;
}

/** Inside a longer text, a value starts at one of three offsets. The characters that its neighbours affect are left out. */
function base64Forms(bytes: Buffer): string[] {
  return [0, 1, 2].map((offset) => {
    const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
    return encoded.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
  });
}
