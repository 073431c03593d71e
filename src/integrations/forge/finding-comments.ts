import { truncate } from '../../domain/text.ts';
import { code, fence, inline, paragraphs, prose, shorten } from '../../render/markdown.ts';
import { forTerminal } from '../../render/terminal.ts';
import { exactFence } from '../../text/fences.ts';
import type { Anchor, Place } from './anchors.ts';
import { marked } from './comments.ts';
import type { ForgeTerms } from './hosted-forge.ts';

/** A finding as it is posted. All of its text is untrusted, and is defused here. */
export interface Remark extends Place {
  /** The finding's identity, which must be the same after a push. */
  identity: string;
  /** Such as `P1`. */
  label: string;
  title: string;
  /** Why it matters and how to mend it. */
  text: string;
  /** How sure it is, and what was run. Unlike the rest, this is finished Markdown. */
  evidence?: string;
  /** Code that takes the place of exactly the lines `line` to `endLine`. Empty deletes them. */
  replacement?: string | null;
}

const TITLE_LIMIT = 300;
const TEXT_LIMIT = 8000;
/** GitLab cuts a suggestion's reach off at this many lines, and would then replace the wrong ones. */
const MAX_SUGGESTED_LINES = 100;

export function remarkKey({ identity }: Remark): string {
  return `finding:${identity}`;
}

function heading({ label, title }: Remark): string {
  return `**${inline(label)}** ${inline(truncate(title, TITLE_LIMIT))}`;
}

function explanation({ text, evidence = '' }: Remark): string {
  return paragraphs(prose(truncate(text, TEXT_LIMIT)), shorten(evidence, TEXT_LIMIT));
}

function plainCode(replacement: string | null | undefined): string {
  return replacement ? fence(truncate(replacement, TEXT_LIMIT)) : '';
}

/** A suggestion is committed as it stands, so code that would need defusing or cutting is only shown. */
function suggestion(terms: ForgeTerms, replacement: string, anchor: Anchor): string {
  const text = replacement.replaceAll('\r\n', '\n');
  const above = anchor.lastLine - anchor.firstLine;
  const language = terms.suggestionLanguage(text, above);
  const intact = forTerminal(text) === text && text.length <= TEXT_LIMIT && !text.includes('[redacted]');
  if (!anchor.whole || !language || !intact || above > MAX_SUGGESTED_LINES) return plainCode(text);
  return text === '' ? `\`\`\`${language}\n\`\`\`` : exactFence(text, language);
}

export function inlineBody(terms: ForgeTerms, remark: Remark, anchor: Anchor): string {
  const fix = typeof remark.replacement === 'string' && suggestion(terms, remark.replacement, anchor);
  return marked(paragraphs(heading(remark), explanation(remark), fix), remarkKey(remark));
}

/** The remark for the summary, where it has to say what it is about. */
export function summaryEntry(remark: Remark): string {
  const place = remark.path && ` (${code(`${remark.path}:${remark.line}`)})`;
  return paragraphs(heading(remark) + place, explanation(remark), plainCode(remark.replacement));
}
