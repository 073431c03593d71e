import type { Report } from './report.ts';

/** An identifier in the report. */
export interface Mention {
  inTitle: boolean;
  /** Spelled or used as code somewhere, as `from_file`, `.render` and `load()` are and a plain word is not. */
  asCode: boolean;
}

const IDENTIFIER = /[A-Za-z_$][\w$]+/g;
const COMPOUND = /[a-z\d][A-Z]|[A-Z]{2}[a-z]|_/;

export function mentionsIn({ title, lines }: Report): Map<string, Mention> {
  const mentions = new Map<string, Mention>();
  for (const [number, line] of lines.entries()) {
    for (const { 0: name, index } of line.matchAll(IDENTIFIER)) {
      const mention = mentions.get(name) ?? { inTitle: number === 0 && index < title.length, asCode: false };
      const [before, after] = [line.charAt(index - 1), line.charAt(index + name.length)];
      mention.asCode ||= COMPOUND.test(name) || /[.`#]/.test(before) || /[(`]/.test(after);
      mentions.set(name, mention);
    }
  }
  return mentions;
}
