import { parseDocument as parseYaml } from 'yaml';
import { splitFences } from '../text/fences.ts';

const FRONT_MATTER = /^\s*---[ \t]*\r?\n(.*?)\r?\n---[ \t]*(?:\r?\n|$)/s;

/** Reads only the `id` line, so that a slip elsewhere in the front matter does not lose the incident. */
function idIn(frontMatter: string): string | null {
  const line = /^id[ \t]*:.*$/m.exec(frontMatter)?.[0] ?? '';
  const id = parseYaml(line, { schema: 'failsafe' }).get('id');
  return typeof id === 'string' && id !== '' ? id : null;
}

function diffIn(body: string): string | null {
  let inFix = false;
  let diff = '';
  for (const block of splitFences(body)) {
    if (block.kind === 'line') {
      if (/^##?[ \t]/.test(block.text)) inFix = /^##[ \t]+proposed fix\s*$/i.test(block.text);
    } else if (inFix && /^(diff|patch)$/i.test(block.info)) {
      diff += `${block.lines.join('\n')}\n`;
    }
  }
  return diff.trim() === '' ? null : diff;
}

/** The incident's id, and the diff blocks under "Proposed fix", of a document that a person may have edited. */
export function parseDocument(text: string): { id: string | null; diff: string | null } {
  const [head = '', frontMatter = ''] = FRONT_MATTER.exec(text) ?? [];
  return { id: idIn(frontMatter), diff: diffIn(text.slice(head.length)) };
}
