import { stripVTControlCharacters } from 'node:util';
import { UsageError } from '../domain/errors.ts';
import { splitFences } from './fences.ts';
import { splitFrontMatter } from './front-matter.ts';

/** A complaint that a person saved, and what its front matter says. */
export interface Complaint {
  complaint: string;
  ticket?: string;
  project?: string;
}

/** Three dashes as they were mistyped or as an editor corrected them, or TOML's pluses. */
const RULE = String.raw`[ \t]*(?:[-–—]{2,}|[–—]|\+{3})[ \t]*(?:\n|$)`;
const FIELD = String.raw`[ \t]*[\w-]+[ \t]*[:=].*\n`;
const FENCED = new RegExp(String.raw`^\n*${RULE}((?:${FIELD})+)${RULE}`);
/** With no opening rule, only a lone id tells a field from a sentence. */
const BARE = new RegExp(
  String.raw`^\s*(ticket[ \t]*:[ \t]*\S*\d\S*[ \t]*(?:\n|$)(?:project[ \t]*:.*\n)?)(?:${RULE})?`,
  'i',
);

/** Rewrites front matter that is nearly right as the usual kind. */
function withUsualFences(text: string): string {
  const [head, fields] = FENCED.exec(text) ?? BARE.exec(text) ?? [];
  if (!head || !fields) return text;
  const lines = fields.trimEnd().replace(/^([ \t]*[\w-]+)[ \t]*=/gm, '$1: ');
  return `---\n${lines}\n---\n${text.slice(head.length)}`;
}

/** Drops what pasting and saving add to prose. Code blocks stay as they are, since they may be run. */
function tidy(text: string): string {
  const prose = (line: string): string =>
    stripVTControlCharacters(line).normalize().replaceAll('\u00A0', ' ').trimEnd();
  const lines = splitFences(text, { typed: true }).flatMap((block) => {
    if (block.kind === 'line') return prose(block.text);
    const code = [block.opener, ...block.lines];
    return block.closer === null ? code.map(prose) : [...code, prose(block.closer)];
  });
  return lines.join('\n');
}

function fieldOf(data: Record<string, unknown>, key: string): unknown {
  return Object.entries(data).find(([name]) => name.toLowerCase() === key)?.[1];
}

/** One name or id, without a comment, a link or quotes around it. */
function nameIn(data: Record<string, unknown>, key: string, source: string): string | undefined {
  const values: unknown[] = [fieldOf(data, key) ?? []].flat(2);
  const text = String(values[0] ?? '').replace(/[ \t]+#[ \t].*/, '');
  if (values.length > 1 || typeof values[0] === 'object' || /[,\n]/.test(text.trim())) {
    throw new UsageError(
      `${source} has more than one value for "${key}": give one, and end the front matter with ---.`,
    );
  }
  const name = text
    .replace(/^\[(.+)\]\(.*\)$/, '$1')
    .replace(/^[\s[`"'“”„‘’]+|[\s\]`"'“”‘’]+$/g, '')
    .replace(/[\u2010-\u2015]/g, '-');
  return /^(|-|none|n\/a)$/i.test(name) ? undefined : name;
}

/** What a complaint's file says, the same however it was typed and saved. `source` names it in an error. */
export function parseComplaint(text: string, source: string): Complaint {
  const { data, body } = splitFrontMatter(withUsualFences(tidy(text)));
  const title = fieldOf(data, 'title');
  const heading = typeof title === 'string' && !body.includes(title) ? title : '';
  const complaint = `${heading}\n\n${body}`.trim();
  return { complaint, ticket: nameIn(data, 'ticket', source), project: nameIn(data, 'project', source) };
}
