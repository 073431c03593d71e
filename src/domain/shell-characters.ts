import { ONE_DASH_PROGRAM } from './program-names.ts';

export interface Retyped {
  text: string;
  /** A character that cannot be replaced without guessing, and what to type instead. */
  problem: string | null;
}

interface Quote {
  /** `(` is a command inside double quotes. */
  mark: '"' | "'" | "$'" | '(';
  /** It was opened by a typographic quote, so an editor has been at what is inside too. */
  smart: string | null;
}

/** How many characters were read, and what is written for them. */
type Step = [length: number, text: string];

const ORDINARY = /^[\w ./=:,]+/;
const SPACE = /[\u00A0\u1680\u2000-\u200A\u202F\u205F\u3000]/;
const INVISIBLE = /[\u00AD\u200B\u200E\u200F\u202A-\u202E\u2060\u2066-\u2069\uFEFF]/;
const JOINER = /[\u200C\u200D]/;
const SMART = /[“”„‟‘’‚‛]/;
const DASH = /[\u2010-\u2015\u2212]/;
const HERE_DOCUMENT = /^<<(?!<)-?\s*\\?['"‘’“”]?([A-Za-z_][\w-]*)/;
const NAMES: [RegExp, string][] = [
  [SPACE, 'a no-break or wide space'],
  [INVISIBLE, 'an invisible character'],
  [SMART, 'a typographic quote'],
  [DASH, 'a typographic dash'],
];

/** The first character of `text` that editors put in the place of a plain one, by name; null if there is none. */
export function oddCharacterIn(text: string): string | null {
  for (const character of text) {
    const name = NAMES.find(([pattern]) => pattern.test(character))?.[1];
    const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    if (name) return `${name} (${SMART.test(character) || DASH.test(character) ? `${character}, ` : ''}U+${code})`;
  }
  return null;
}

/** Follows a shell's quoting through a command, and puts plain characters back wherever no real quote protects them. */
export class Retyper {
  private source = '';
  private at = 0;
  private readonly written: string[] = [];
  private problem: string | null = null;
  private readonly quotes: Quote[] = [];
  /** Of the here-documents that were announced, and whether their text has begun. */
  private readonly markers: string[] = [];
  private inHereDocument = false;

  constructor(private readonly windows = false) {}

  /** Reads on. True if the shell would ask for more: after a backslash or an operator, in quotes or a here-document. */
  read(more: string): boolean {
    this.source += more;
    while (this.at < this.source.length) {
      const [length, text] = this.step();
      if (text !== '') this.written.push(text);
      this.at += length;
    }
    const dangles = this.at > this.source.length || /(?:&&|\|)$/.test(this.source.slice(-2));
    return this.quotes.length > 0 || this.markers.length > 0 || dangles;
  }

  result(): Retyped {
    const text = this.written.join('');
    const [open] = this.quotes;
    const stray = open && (open.smart ?? SMART.exec(text)?.[0]);
    const unpaired = stray ? `it has ${oddCharacterIn(stray)} without a partner; type plain quotes` : null;
    return { text, problem: this.problem ?? unpaired };
  }

  private step(): Step {
    if (this.inHereDocument) return this.hereLine();
    const ordinary = ORDINARY.exec(this.source.slice(this.at, this.at + 200))?.[0];
    if (ordinary) return this.take(ordinary.length);
    const quote = this.quotes.at(-1);
    return quote && quote.mark !== '(' ? this.quoted(quote) : this.bare();
  }

  private get last(): string {
    return this.written.at(-1)?.slice(-1) ?? '';
  }

  private take(length: number, text = this.source.slice(this.at, this.at + length)): Step {
    return [length, text];
  }

  private get next(): string {
    return this.source.charAt(this.at);
  }

  private get plain(): string {
    const { next } = this;
    const isInWord = /^\p{L}.\p{L}$/u.test(this.source.slice(this.at - 1, this.at + 2));
    if (SMART.test(next)) return next === '’' && isInWord ? next : /[“”„‟]/.test(next) ? '"' : "'";
    if (SPACE.test(next)) return ' ';
    if (JOINER.test(next)) return /[^\0-\x7F]$/.test(this.last) ? next : '';
    return INVISIBLE.test(next) ? '' : next === '…' ? '...' : next;
  }

  private quoted({ mark, smart }: Quote): Step {
    const character = smart ? this.plain : this.next;
    if (character === '\\' && mark !== "'") return this.take(2);
    if (mark === '"' && this.source.startsWith('$(', this.at)) {
      this.quotes.push({ mark: '(', smart: null });
      return this.take(2);
    }
    if (character === mark.at(-1)) this.quotes.pop();
    return this.take(1, character);
  }

  private bare(): Step {
    const { next, plain } = this;
    const ahead = this.source.slice(this.at, this.at + 100);
    const startsWord = /^$|[\s;&|(]$/.test(this.last);
    if (next === '\\') return this.windows && /^\\[\w.]/.test(ahead) ? this.take(1, '/') : this.take(2);
    if (ahead.startsWith('\r\n')) return this.take(1, '');
    if (next === '\n') this.inHereDocument = this.markers.length > 0;
    if (next === '#' && startsWord) return this.take(this.lineAt(this.at).length);
    if (DASH.test(next) || /^-[\u2010-\u2015]/.test(ahead)) return this.dashes(ahead, startsWord);
    if (ahead.startsWith('<<<')) return this.take(3);
    const marker = HERE_DOCUMENT.exec(ahead)?.[1];
    if (marker) this.markers.push(marker);
    if (plain === '"' || plain === "'") {
      const mark = plain === "'" && this.last === '$' ? "$'" : plain;
      this.quotes.push({ mark, smart: plain === next ? null : next });
    } else if (next === '(' && this.quotes.length > 0) this.quotes.push({ mark: '(', smart: null });
    else if (next === ')') this.quotes.pop();
    return this.take(1, plain);
  }

  private lineAt(start: number): string {
    const end = this.source.indexOf('\n', start);
    return this.source.slice(start, end === -1 ? undefined : end);
  }

  private hereLine(): Step {
    const line = this.lineAt(this.at);
    if (line.trim() === this.markers[0]) this.markers.shift();
    this.inHereDocument = this.markers.length > 0;
    return this.take(line.length || 1);
  }

  /** Editors make one long dash of two hyphens, and some make a short one of either one or two. */
  private dashes(ahead: string, startsWord: boolean): Step {
    const [, dashes = '', word = ''] = /^([-\u2010-\u2015\u2212]+)([\w-]*)/.exec(ahead) ?? [];
    const isHyphen = /^[\u2010\u2011\u2212]$/.test(dashes);
    // Within a word, a dash may be part of a file's name.
    if (!startsWord) return isHyphen ? this.take(1, '-') : this.take(1);
    if (dashes.length > 1 || /[—―]/.test(dashes)) return this.take(dashes.length, '--');
    if (isHyphen || word.length === 1 || ONE_DASH_PROGRAM.test(this.source.slice(Math.max(this.at - 200, 0), this.at)))
      return this.take(1, '-');
    if (/^[a-z]{4}|^[a-z]+-/.test(word)) return this.take(1, '--');
    this.problem ??= `it has ${oddCharacterIn(dashes)} in "${dashes}${word}"; type - or -- there`;
    return this.take(1);
  }
}

/** A command as it was typed, before an editor or a web page changed its spaces, quotes and dashes. */
export function retype(command: string, { windows = false } = {}): Retyped {
  const retyper = new Retyper(windows);
  retyper.read(command);
  return retyper.result();
}
