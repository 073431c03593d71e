import { MAX_REPRODUCTION_LINES, MAX_VALUE_CHARACTERS } from '../domain/limits.ts';
import type { Reproduction } from '../domain/reproduction.ts';
import { splitFences } from '../text/fences.ts';

interface Block {
  tags: string[];
  /** The last heading, and the last line of prose, above the block. */
  heading: string;
  lead: string;
  lines: string[];
}

const SHELL_TAG = /^(sh|bash|zsh|shell|console|shell-session|terminal)$/;
const TITLE =
  /^[#*_\s]*(?:minimal |steps to |how to |to |command to )?repro(?:duce|duction|ducer)?(?: (?:steps|command|script|it|with|the (?:bug|issue|problem)))?[*_:\s]*$/i;
const HEADING = /^(#{1,6} .*|\*\*[^*]+\*\*:?|(expected|actual|workaround|output|logs?|environment|fix)[\w ]{0,20}:)$/i;
const PROMPT = /^\s*\$ /;

function blocksOf(markdown: string): Block[] {
  const blocks: Block[] = [];
  let [heading, lead] = ['', ''];
  for (const block of splitFences(markdown.replaceAll('\r\n', '\n'), { typed: true })) {
    if (block.kind === 'line') {
      const text = block.text.trim();
      if (HEADING.test(text) || TITLE.test(text)) heading = text;
      lead = text || lead;
    } else if (block.closer !== null) {
      const lines = block.lines.map((line) => line.replace(new RegExp(`^ {0,${block.indent}}`), ''));
      blocks.push({ tags: block.info.toLowerCase().split(/\s+/).filter(Boolean), heading, lead, lines });
      lead = '';
    }
  }
  return blocks;
}

function isLabelledShell({ tags: [language], heading, lead, lines }: Block): boolean {
  if (language !== undefined) return SHELL_TAG.test(language) && (TITLE.test(heading) || TITLE.test(lead));
  // Without a language it may as well be output or source, unless it has prompts.
  return lines.some((line) => PROMPT.test(line)) && (TITLE.test(heading) || TITLE.test(lead));
}

/** Whether the shell would ask for another line: after a backslash, inside quotes or inside a here-document. */
function isUnfinished(command: string): boolean {
  const marker = /<<-? *['"]?([A-Z_]+)['"]?/.exec(command)?.[1];
  if (marker) return !command.endsWith(`\n${marker}`);
  return /['"]|(\\|&&|\|)$/.test(command.replace(/\\[\s\S]|'[^']*'|"(?:[^"\\]|\\[\s\S])*"/g, 'x'));
}

function isTooLong(lines: string[]): boolean {
  return lines.length > MAX_REPRODUCTION_LINES || lines.join('\n').length > MAX_VALUE_CHARACTERS;
}

/** In a pasted session only the lines after a prompt are commands; the rest is their output. Null if it is too long. */
function commandOf(lines: string[]): string | null {
  if (!PROMPT.test(lines.find((line) => !/^\s*(#|$)/.test(line)) ?? '')) {
    return isTooLong(lines) ? null : lines.join('\n').trim();
  }
  const kept: string[] = [];
  /** The command so far, while the shell would ask for more of it. */
  let open: string | null = null;
  for (const line of lines) {
    if (open === null && !PROMPT.test(line)) continue;
    const text: string = line.replace(open === null ? PROMPT : /^> ?/, '');
    kept.push(text);
    if (isTooLong(kept)) return null;
    const command: string = open === null ? text : `${open}\n${text}`;
    open = isUnfinished(command) ? command : null;
  }
  return kept.join('\n').trim();
}

/** The reproduction that a ticket carries: a block tagged `repro`, or a shell block under a "Reproduction" label. */
export function reproductionIn(complaint: string, warn?: (warning: string) => void): Reproduction | null {
  const blocks = blocksOf(complaint);
  const tagged = blocks.filter(({ tags }) => tags.some((tag) => /^repro(duction)?$/.test(tag)));
  for (const { lines } of [...tagged, ...blocks.filter(isLabelledShell)]) {
    const command = commandOf(lines);
    if (command) return { kind: 'command', author: 'ticket', command, files: [] };
    if (command === null) {
      const limit = `${MAX_REPRODUCTION_LINES} lines or ${MAX_VALUE_CHARACTERS} characters`;
      warn?.(`The complaint's reproduction is over ${limit}, and is not run: commit it as a script, and call that.`);
      break;
    }
  }
  return null;
}
