import { MAX_REPRODUCTION_LINES, MAX_VALUE_CHARACTERS } from '../domain/limits.ts';
import { isSession, isTooLong, pastedCommand } from '../domain/pasted-command.ts';
import type { Reproduction } from '../domain/reproduction.ts';
import { splitFences } from '../text/fences.ts';

interface Block {
  tags: string[];
  /** The last heading, and the last line of prose, above the block. */
  heading: string;
  lead: string;
  lines: string[];
}

const SHELL_TAG = /^(sh|bash|zsh|shell|console|(?:sh|shell)-?session|terminal|fish)$/;
const SESSION_TAG = /^(powershell|pwsh|ps1?|cmd|bat|batch)$/;
const TEXT_TAG = /^(te?xt|plain(text)?)$/;
const TITLE =
  /^[#*_\s]*(?:minimal |steps to |how to |to |command to )?repro(?:duce|duction|ducer)?(?: (?:steps|command|script|it|with|the (?:bug|issue|problem)))?[*_:\s]*$/i;
const HEADING = /^(#{1,6} .*|\*\*[^*]+\*\*:?|(expected|actual|workaround|output|logs?|environment|fix)[\w ]{0,20}:)$/i;

function blocksOf(markdown: string): Block[] {
  const blocks: Block[] = [];
  let [heading, lead] = ['', ''];
  for (const block of splitFences(markdown.replaceAll('\r\n', '\n'), { typed: true })) {
    if (block.kind === 'line') {
      const text = block.text
        .replace(/[\u200B\uFEFF]/g, '')
        .replace(/\s/g, ' ')
        .trim();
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
  const isText = TEXT_TAG.test(language ?? '');
  // An alert's ticket quotes a stranger's words as `text`, under a title that the stranger may also have chosen.
  if (!TITLE.test(lead) && (isText || !TITLE.test(heading))) return false;
  if (language !== undefined && !isText && !SESSION_TAG.test(language)) return SHELL_TAG.test(language);
  // Without a language it may as well be output or source, unless it has prompts.
  return isSession(lines) || lines.some((line) => /^\s*\$ /.test(line));
}

/** The reproduction that a ticket carries: a block tagged `repro`, or a shell block under a "Reproduction" label. */
export function reproductionIn(complaint: string, warn?: (warning: string) => void): Reproduction | null {
  const blocks = blocksOf(complaint);
  const tagged = blocks.filter(({ tags }) => tags.some((tag) => /^repro(duction)?$/.test(tag)));
  for (const { lines } of [...tagged, ...blocks.filter(isLabelledShell)]) {
    const { command, problem } = pastedCommand(lines.join('\n'));
    if (isTooLong(command.split('\n'))) {
      const limit = `${MAX_REPRODUCTION_LINES} lines or ${MAX_VALUE_CHARACTERS} characters`;
      warn?.(`The complaint's reproduction is over ${limit}, and is not run: commit it as a script, and call that.`);
      break;
    }
    if (problem) {
      warn?.(`The complaint's reproduction is not run: ${problem}.`);
      break;
    }
    if (command) return { kind: 'command', author: 'ticket', command, files: [] };
  }
  return null;
}
