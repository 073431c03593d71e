import { isMap, isNode, isScalar, LineCounter, type Node, parseDocument, stringify } from 'yaml';
import { isRecord } from '../text/is-record.ts';

/** Settings to merge into the config: lists and mappings grow, and any other value is replaced. Null removes a key. */
export type Patch = Record<string, unknown>;

/** One change to the config file. It replaces the lines `from` to `to`; where `to` is less, it goes in before `from`. */
export interface Edit {
  from: number;
  to: number;
  lines: string[];
}

function merged(old: unknown, patch: unknown): unknown {
  if (Array.isArray(old) && Array.isArray(patch)) return [...new Set([...old, ...patch])];
  if (!isRecord(patch)) return patch;
  const all: Patch = isRecord(old) ? { ...old } : {};
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete all[key];
    else all[key] = merged(all[key], value);
  }
  return all;
}

/** One patch that does what both do. */
export function mergePatch(first: Patch, second: Patch): Patch {
  const both = Object.entries(second).map(([key, value]) => {
    const old = first[key];
    return [
      key,
      isRecord(old) && isRecord(value) ? mergePatch(old, value) : Array.isArray(value) ? merged(old, value) : value,
    ];
  });
  return { ...first, ...Object.fromEntries(both) };
}

function render(values: unknown, indent: number): string[] {
  const lines = stringify(values, { lineWidth: 0 }).trimEnd().split('\n');
  return lines.map((line) => ' '.repeat(indent) + line);
}

/** The smallest edits that merge `patch` into the YAML `text`. The last in the file comes first, so that they can be made in turn. */
export function editsFor(text: string, patch: Patch): Edit[] {
  const counter = new LineCounter();
  const document = parseDocument(text, { lineCounter: counter, merge: true });
  const lastLine = ({ range }: Node): number => counter.linePos(text.slice(0, range?.[1]).trimEnd().length - 1).line;
  const isBlock = (node: unknown): boolean => isMap(node) && !node.flow && node.items.length > 0;

  function editsIn(map: unknown, old: unknown, changes: Patch): Edit[] {
    if (!isMap(map) || !isRecord(old)) return [];
    const indent = counter.linePos(map.range?.[0] ?? 0).col - 1;
    const added: Patch = {};
    const edits = Object.entries(changes).flatMap(([key, change]): Edit[] => {
      const pair = map.items.find((item) => isScalar(item.key) && String(item.key.value) === key);
      const value = merged(old[key], change);
      if (!pair || !isNode(pair.key)) {
        if (change !== null) added[key] = value;
        return [];
      }
      if (isBlock(pair.value) && isRecord(change)) return editsIn(pair.value, old[key], change);
      const [from, to] = [lastLine(pair.key), lastLine(isNode(pair.value) ? pair.value : pair.key)];
      return [{ from, to, lines: change === null ? [] : render({ [key]: value }, indent) }];
    });
    const end = lastLine(map);
    return Object.keys(added).length > 0 ? [{ from: end + 1, to: end, lines: render(added, indent) }, ...edits] : edits;
  }

  if (isBlock(document.contents))
    return editsIn(document.contents, document.toJS(), patch).sort((a, b) => b.from - a.from);
  return [
    {
      from: 1,
      to: text.trim() === '' ? 0 : text.trimEnd().split('\n').length,
      lines: render(merged(document.toJS(), patch), 0),
    },
  ];
}

export function describeEdit({ file, from, to, lines }: Edit & { file: string }): string {
  const span = from === to ? `line ${from}` : `lines ${from} to ${to}`;
  if (lines.length === 0) return `In ${file}, remove ${span}.`;
  const action =
    to === 0 ? `Write ${file}` : `In ${file}, ${to < from ? `add after line ${to}` : `replace ${span} with`}`;
  return `${action}:\n\n${lines.join('\n')}`;
}
