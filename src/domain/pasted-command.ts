import type { z } from 'zod';
import { MAX_REPRODUCTION_LINES, MAX_VALUE_CHARACTERS } from './limits.ts';
import { PROGRAM } from './program-names.ts';
import { Retyper, retype } from './shell-characters.ts';

const ENVIRONMENT = String.raw`(?:\([\w .:/@+-]+\) ?)*`;
const PLACE = String.raw`(?:[~/][^\s$%#>]*)`;
const BRANCH = String.raw`(?: ?(?:git:)?[(\[][^()[\]]*[)\]])*`;

function prompt(source: string): RegExp {
  return new RegExp(`^${ENVIRONMENT}${source}`, 'u');
}

const WINDOWS = prompt(String.raw`(?:PS(?: [^>]*)?> ?|[A-Za-z]:\\[^>]*> ?)`);
const ROOT = prompt('# ');
const ANGLE = prompt('> ');
const PROMPTS = [
  prompt(String.raw`\s*\$ `),
  prompt(String.raw`\s*% `),
  // bash and zsh: dev@laptop:~/shop$, [dev@laptop shop]#, dev@laptop shop %, laptop:shop dev$, bash-5.2$, /app #
  prompt(String.raw`(?:\[[\w.-]+@[^\]]+\]|[\w.-]+@[\w.-]+(?::[^$#%]*?| [^\s$#%]+)?)${BRANCH} ?[$#%] `),
  prompt(
    String.raw`(?:[\w.-]+:\S+ [\w.-]+\$|(?:ba|z)?sh-[\d.]+[$#]|[A-Za-z][\w.-]*[%$]|${PLACE}${BRANCH}(?: ?[$%]|#)) `,
  ),
  prompt(String.raw`(?:~|~/\S*|/[\w-]*) # (?=${PROGRAM.source.slice(1)})`),
  // fish
  prompt(String.raw`(?:[\w.-]+@[\w.-]+ ${PLACE}|~[^\s>]*)${BRANCH}> `),
  // oh-my-zsh, and its themes with Powerline's arrows
  prompt(String.raw`➜ +(?:(?!${PROGRAM.source.slice(1)})\S+ +|\S+ +(?=git:))?(?:git:\([^)]*\) +)?(?:[✗✔] +)?`),
  prompt(String.raw`[^'"]*\uE0B0 +`),
  // starship and pure, and the second line of a prompt of two
  prompt(String.raw`(?:[^\s'"][^'"❯]*? )?❯+ |^[λ»›→▶] `),
  prompt('[└╰]─*[$#%>❯➤λ]? '),
  WINDOWS,
  ANGLE,
];
/** What stands above a prompt: its own first line, or the terminal's greeting. */
const ABOVE_PROMPT =
  /^[┌╭~/]|^\S*@\S+ |^\S+ (?:on|in|via) |^Last login|^(?:Microsoft|Windows|PowerShell|Copyright|\(c\))/;
const PROMPT_LIMIT = 300;

/** Prompts are told by their plain spelling. Each character keeps its place, but for invisible ones at the start. */
function promptLength(line: string, style: RegExp): number | undefined {
  const [lead = ''] = /^[\u200B\uFEFF]*/.exec(line) ?? [];
  const plain = line.slice(lead.length, PROMPT_LIMIT).replace(/[\u00A0\u2000-\u200A\u202F]/g, ' ');
  const found = style.exec(`${plain} `)?.[0];
  return found === undefined ? undefined : lead.length + found.length;
}

function styleOf(line: string): RegExp | undefined {
  return PROMPTS.find((style) => promptLength(line, style) !== undefined);
}

/** Root's prompt is also how a comment starts, so the rest must read as a command and as nothing else. */
function isRootCommand(line: string): boolean {
  const command = line.slice(promptLength(line, ROOT) ?? line.length, PROMPT_LIMIT);
  return PROGRAM.test(command) && (/[./=-]\w/.test(command) || command.trim().split(' ').length <= 3);
}

/** The prompt of a pasted session; undefined for a script. */
function promptOf(lines: string[]): RegExp | undefined {
  const filled = lines.map((line) => line.slice(0, PROMPT_LIMIT)).filter((line) => line.trim() !== '');
  const others = filled.filter((line) => !/^\s*#/.test(line));
  const isRoot = isRootCommand(filled[0] ?? '');
  for (const [at, line] of others.slice(0, 4).entries()) {
    const style = styleOf(line);
    // After a command, an angle is npm's echo.
    if (style && (style !== ANGLE || (at === 0 && !isRoot))) return style;
    if (!ABOVE_PROMPT.test(line) && !/^[❯└╰]/.test(others[at + 1] ?? '')) break;
    if (new Retyper().read(line)) break;
  }
  return isRoot && !others.some((line) => PROGRAM.test(line) && !/^\//.test(line)) ? ROOT : undefined;
}

export function isSession(lines: string[]): boolean {
  return promptOf(lines) !== undefined;
}

export function isTooLong(lines: string[]): boolean {
  return lines.length > MAX_REPRODUCTION_LINES || lines.join('\n').length > MAX_VALUE_CHARACTERS;
}

function startsCommand(line: string, above: string, style: RegExp): boolean {
  if (style === ROOT) return isRootCommand(line);
  if (style === ANGLE && [line, above].some((text) => /^> \S+@\d/.test(text))) return false;
  return promptLength(line, style) !== undefined;
}

/** In a session only the lines after a prompt are commands; the rest is their output. */
function typedIn(lines: string[], style: RegExp): string[] {
  const kept: string[] = [];
  /** The command so far, while the shell would ask for more of it. */
  let open: Retyper | null = null;
  for (const [at, line] of lines.entries()) {
    if (open === null && !startsCommand(line, lines[at - 1] ?? '', style)) continue;
    const text: string =
      open === null
        ? line.slice(promptLength(line, style))
        : line.replace(/^(?:>>?|(?:d?quote|heredoc|cmdand|pipe)>|∙) ?/, '');
    kept.push(text);
    if (isTooLong(kept)) break;
    const command: Retyper = open ?? new Retyper();
    open = command.read(open ? `\n${text}` : text) ? command : null;
  }
  return kept;
}

/** The command that was meant by pasted text: without prompts and output, and with the characters that were typed. */
export function pastedCommand(pasted: string): { command: string; problem: string | null } {
  const lines = pasted.split('\n');
  const found = promptOf(lines);
  // A script may begin by emptying a file.
  const style = found === ANGLE && !lines.some((line) => PROGRAM.test(line.slice(2, PROMPT_LIMIT))) ? undefined : found;
  const typed = style ? typedIn(lines, style).join('\n') : pasted;
  if (typed.length > MAX_VALUE_CHARACTERS) return { command: typed, problem: null };
  const { text, problem } = retype(typed, { windows: style === WINDOWS });
  return { command: text.trim(), problem };
}

function mended(text: string): string {
  const { command, problem } = pastedCommand(text);
  return problem === null && command !== '' ? command : text;
}

/** A string that holds a command, which may have been pasted. */
export function asCommand(schema: z.ZodString): z.ZodString {
  return schema
    .overwrite((text) => (text.length > MAX_VALUE_CHARACTERS ? text : mended(text)))
    .superRefine((text, context) => {
      const { problem } = pastedCommand(text.slice(0, MAX_VALUE_CHARACTERS));
      if (problem) context.addIssue({ code: 'custom', message: problem });
    });
}
