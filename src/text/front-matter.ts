import { MAX_FRONT_MATTER_CHARACTERS } from '../domain/limits.ts';
import { isRecord } from './is-record.ts';
import { parseYaml, yamlValue } from './parse-yaml.ts';

export interface FrontMatter {
  data: Record<string, unknown>;
  body: string;
}

const OPENING = /^\s*-{3,}[ \t]*\n/;
const CLOSING = /^(?:-{3,}|\.{3})[ \t]*(?:\n|$)/m;
const KEY = /^([A-Za-z_][\w-]*)[ \t]*:(?!\/\/)/;
// YAML reads `ticket: #12` as a comment; its writer never means that.
const ISSUE_NUMBER = /^[A-Za-z_][\w-]*:[ \t](?![ \t]*["'[{])(?:[^#\n]*[ \t])?#\d/m;

/** Splits Markdown from its front matter, which may be absent or not quite YAML. Never throws. */
export function splitFrontMatter(source: string): FrontMatter {
  const text = source.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  const parts = cut(text);
  const data = parts && parts.head.length <= MAX_FRONT_MATTER_CHARACTERS && readFields(parts.head);
  return parts && data ? { data, body: parts.body.replace(/^\n+/, '') } : { data: {}, body: text };
}

function cut(text: string): { head: string; body: string } | null {
  const opening = OPENING.exec(text);
  if (!opening) return null;
  const rest = text.slice(opening[0].length);
  // Without a closing fence, the fields end at the first line that is not one.
  const end = CLOSING.exec(rest) ?? /^(?![\w-]+:|[ \t]+\S|- )/m.exec(rest);
  if (!end) return { head: rest, body: '' };
  return end.index === 0 && end[0] === ''
    ? null
    : { head: rest.slice(0, end.index), body: rest.slice(end.index + end[0].length) };
}

/** Null when the fences are only horizontal rules around prose. */
function readFields(head: string): Record<string, unknown> | null {
  const spaced = head.replaceAll('\u00A0', ' ').replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', '  '));
  const strict = ISSUE_NUMBER.test(spaced) ? null : parseMap(spaced);
  if (strict) return strict;
  const lines = spaced.split('\n').filter((line) => !line.startsWith('#'));
  const blocks = lines
    .join('\n')
    .trim()
    .split(/\n(?=[A-Za-z_][\w-]*[ \t]*:(?!\/\/))/);
  if (blocks[0] === '') return spaced.trim() === '' ? {} : null;
  return KEY.test(blocks[0] ?? '') ? Object.fromEntries(blocks.map(readField)) : null;
}

/** One field as YAML if it is that, else as the text that stands there. */
function readField(block: string): [string, unknown] {
  const [label = '', key = ''] = KEY.exec(block) ?? [];
  const value = block.slice(label.length);
  const field = `${key}: ${value}`;
  const parsed = ISSUE_NUMBER.test(field) ? null : parseMap(field);
  return [key, parsed ? parsed[key] : value.trim().replace(/\n +/g, '\n')];
}

function parseMap(yaml: string): Record<string, unknown> | null {
  try {
    const value = yamlValue(parseYaml(yaml, 'The front matter'));
    return isRecord(value) ? value : null;
  } catch {
    return null;
  }
}
