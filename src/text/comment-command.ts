import { MAX_VALUE_CHARACTERS } from '../domain/limits.ts';
import { splitFences } from './fences.ts';

/** What a comment says to warroom. */
export interface CommentCommand {
  /** `other` is plain words, which on warroom's own pull request ask for a change. */
  name: 'investigate' | 'review' | 'prove' | 'approve' | 'cancel' | 'dismiss' | 'other';
  /** The rest of the comment, less its quotations. */
  words: string;
}

const ADDRESS = /^ ?[/@]warroom[:,]?(?:\s+|$)/i;
const QUOTED = /^\s*>/;
/** The last line of every comment that warroom writes. Its account says nothing, for the token may be a person's. */
const OWN_MARKER = /^(?:<!-- warroom:\S+ -->|`warroom:[^\s`]+`)$/;
/** Hidden text, HTML that quotes, and GitLab's quotation of several lines. Each runs to its last end, as they nest. */
const ENCLOSED = [
  /<!--[\s\S]*?(?:-->|$)/g,
  /<(pre|code|blockquote|details)\b(?:[\s\S]*<\/\1>|[\s\S]*)/gi,
  /^>>> *$(?:[\s\S]*^>>> *$|[\s\S]*)/gm,
];

const STARTS_WORK = /^(?:please,? +)?(investigate|review|prove|dismiss)(?=$|[\s:,.!])[\s:,.!]*/i;
/** These stand alone or before a reason. "approve if it passes" and "cancel the timer" decide nothing. */
const DECIDES =
  /^(?:please,? +)?(approve|cancel)(?: +(?:this|it))?(?:,? +please)?(?: *(?:$|\n|:)|[.!]+(?=\s|$)| +[-–—] )/i;

/** `text` with the enclosed parts blanked, and every other character in its place. */
function withoutEnclosed(text: string): string {
  return ENCLOSED.reduce((rest, part) => rest.replace(part, (found) => found.replace(/[^\n]/g, '_')), text);
}

/** Which lines are outside Markdown's quotations and code. */
function proseLines(text: string): boolean[] {
  const prose: boolean[] = [];
  // Markdown carries a quotation, and an open code span, on to the end of the paragraph.
  let quoted = false;
  let inSpan = false;
  for (const block of splitFences(text)) {
    if (block.kind === 'fence' || block.text.trim() === '') {
      const length = block.kind === 'fence' ? block.lines.length + (block.closer === null ? 1 : 2) : 1;
      prose.push(...Array<boolean>(length).fill(false));
      [quoted, inSpan] = [false, false];
      continue;
    }
    quoted ||= QUOTED.test(block.text);
    prose.push(!quoted && !inSpan);
    if ((block.text.match(/`+/g)?.length ?? 0) % 2 === 1) inSpan = !inSpan;
  }
  return prose;
}

/**
 * Reads the first line of a Markdown comment that opens with `@warroom` or `/warroom`. Null if there is none, or if
 * warroom wrote the comment. Whether its author may give commands is the caller's to ask.
 */
export function parseCommentCommand(body: string): CommentCommand | null {
  const whole = body.replaceAll('\0', '').replace(/\r\n?/g, '\n').trimEnd();
  if (OWN_MARKER.test(whole.slice(whole.lastIndexOf('\n') + 1))) return null;

  const text = whole.slice(0, MAX_VALUE_CHARACTERS);
  const lines = text.split('\n');
  const prose = proseLines(text);
  const visible = withoutEnclosed(text).split('\n');
  const first = visible.findIndex((line, index) => prose[index] && ADDRESS.test(line));
  if (first === -1) return null;

  const unquoted = lines.slice(first).filter((line) => !QUOTED.test(line));
  const said = unquoted.join('\n').replace(ADDRESS, '').trim();
  const [opening, name] = STARTS_WORK.exec(said) ?? DECIDES.exec(said) ?? [];
  // A word on a later line could be indented code.
  const isNamed = opening && name && lines[first]?.replace(ADDRESS, '') !== '';
  if (!isNamed) return { name: 'other', words: said };
  return { name: name.toLowerCase() as CommentCommand['name'], words: said.slice(opening.length).trim() };
}
