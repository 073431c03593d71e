export interface Retyped {
  text: string;
  /** The shell would ask for another line: after a backslash or an operator, inside quotes or a here-document. */
  unfinished: boolean;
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

const SPACE = /[\u00A0\u1680\u2000-\u200A\u202F\u205F\u3000]/;
const INVISIBLE = /[\u00AD\u200B\u200E\u200F\u202A-\u202E\u2060\u2066-\u2069\uFEFF]/;
const JOINER = /[\u200C\u200D]/;
const SMART = /[“”„‟‘’‚‛]/;
const DASH = /[\u2010-\u2015\u2212]/;
const HERE_DOCUMENT = /^<<(?!<)-?\s*\\?['"‘’“”]?([A-Za-z_][\w-]*)/;
const ONE_DASH_PROGRAM = /(?:^|[\s/])(?:go|mvnw?|java|find)\s[^;&|\n]*$/;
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
class Retyper {
  private text = '';
  private at = 0;
  private problem: string | null = null;
  private readonly quotes: Quote[] = [];
  private readonly markers: string[] = [];

  constructor(
    private readonly source: string,
    private readonly windows: boolean,
  ) {}

  run(): Retyped {
    while (this.at < this.source.length) {
      const quote = this.quotes.at(-1);
      const [length, text] = quote && quote.mark !== '(' ? this.quoted(quote) : this.bare();
      this.text += text;
      this.at += length;
    }
    const [open] = this.quotes;
    const stray = open && (open.smart ?? SMART.exec(this.text)?.[0]);
    if (stray) this.problem ??= `it has ${oddCharacterIn(stray)} without a partner; type plain quotes`;
    const dangles = /(?:(?<!\\)(?:\\\\)*\\|&&|\|)$/.test(this.text.slice(-200));
    return { text: this.text, unfinished: Boolean(open) || this.markers.length > 0 || dangles, problem: this.problem };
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
    if (JOINER.test(next)) return /[^\0-\x7F]$/.test(this.text.slice(-1)) ? next : '';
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
    const startsWord = /^$|[\s;&|(]$/.test(this.text.slice(-1));
    if (next === '\\') return this.windows && /^\\[\w.]/.test(ahead) ? this.take(1, '/') : this.take(2);
    if (ahead.startsWith('\r\n')) return this.take(1, '');
    if (next === '\n') return this.endLine();
    if (next === '#' && startsWord) return this.take(this.lineAt(this.at).length);
    if (DASH.test(next) || /^-[\u2010-\u2015]/.test(ahead)) return this.dashes(ahead, startsWord);
    if (ahead.startsWith('<<<')) return this.take(3);
    const marker = HERE_DOCUMENT.exec(ahead)?.[1];
    if (marker) this.markers.push(marker);
    if (plain === '"' || plain === "'") {
      const mark = plain === "'" && this.text.endsWith('$') ? "$'" : plain;
      this.quotes.push({ mark, smart: plain === next ? null : next });
    } else if (next === '(' && this.quotes.length > 0) this.quotes.push({ mark: '(', smart: null });
    else if (next === ')') this.quotes.pop();
    return this.take(1, plain);
  }

  private lineAt(start: number): string {
    const end = this.source.indexOf('\n', start);
    return this.source.slice(start, end === -1 ? undefined : end);
  }

  /** A line's end, with the here-documents that follow it. */
  private endLine(): Step {
    let length = 1;
    while (this.markers.length > 0 && this.at + length < this.source.length) {
      const line = this.lineAt(this.at + length);
      if (line.trim() === this.markers[0]) this.markers.shift();
      length += line.length + 1;
    }
    return this.take(length);
  }

  /** Editors make one long dash of two hyphens, and some make a short one of either one or two. */
  private dashes(ahead: string, startsWord: boolean): Step {
    const [, dashes = '', word = ''] = /^([-\u2010-\u2015\u2212]+)([\w-]*)/.exec(ahead) ?? [];
    const isHyphen = /^[\u2010\u2011\u2212]$/.test(dashes);
    // Within a word, a dash may be part of a file's name.
    if (!startsWord) return isHyphen ? this.take(1, '-') : this.take(1);
    if (dashes.length > 1 || /[—―]/.test(dashes)) return this.take(dashes.length, '--');
    if (isHyphen || word.length === 1 || ONE_DASH_PROGRAM.test(this.text.slice(-500))) return this.take(1, '-');
    if (/^[a-z]{4}|^[a-z]+-/.test(word)) return this.take(1, '--');
    this.problem ??= `it has ${oddCharacterIn(dashes)} in "${dashes}${word}"; type - or -- there`;
    return this.take(1);
  }
}

/** A command as it was typed, before an editor or a web page changed its spaces, quotes and dashes. */
export function retype(command: string, { windows = false } = {}): Retyped {
  return new Retyper(command, windows).run();
}
