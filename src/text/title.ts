import { stripVTControlCharacters } from 'node:util';
import { truncate } from '../domain/text.ts';
import { ERROR_LINE, isFrame, splitPasted } from './pasted-output.ts';

const TITLE_LENGTH = 100;

/** The headings of issue templates under which the bug is described, and those of everything else. */
const ABOUT_THE_BUG =
  /^(?:what(?:'s| is)? (?:happen(?:ed|s|ing)|went wrong|wrong|the (?:bug|issue|problem))|what did you see(?: instead)?|describe (?:the|your) (?:bug|issue|problem)|(?:(?:bug|issue|problem) )?(?:description|summary|report|details)|(?:actual|current|observed)(?: behaviou?r| results?| output)?|(?:the )?(?:bug|issue|problem)|title|subject|概要|問題|现象|问题描述|描述|описание)$/i;
const ABOUT_THE_REST =
  /^(?:(?:steps|how) to reproduce.*|to reproduce|repro(?:duction)?(?: steps)?|expected(?: behaviou?r| results?| output)?|what did you (?:do|expect.*)|(?:\S+ )?versions?|(?:what|which) .*(?:version|browser|system).*|environment|os|operating system|platform|browsers?|system info.*|(?:\S+ )?checklist|prerequisites|is there an existing .*|code of conduct|contact details|additional .*|screenshots?|(?:relevant )?logs?(?: output)?|stack ?trace|labels|再現手順|環境|复现步骤|环境)$/i;
/** A whole line that could head any report. */
const SAYS_NOTHING =
  /^(?:(?:hi|hello|hey|dear|good (?:morning|afternoon))(?: \w+){0,2}|help|please help|urgent|errors?|exception|crash|broken|untitled|no response|n\/a|none|a clear and concise description.*|(?:\[\w+:\d+\] )?Datasource(?:NoData|Error)(?: \(.*\))?|\w+ raised this alert, .*)$/i;
const NO_WORDS = /^(?:[-*+] +\[[ xX]\].*|!\[.*\]\(.*\)|<\/?\w+[^>]*>|<summary>.*|https?:\/\/\S+|[^\p{L}]*)$/u;
const LABEL = /^(?:\[(?:bug|issue)(?: report)?\]:?|(?:title|subject|summary):)\s*/i;
/** The rule behind an alert whose own name only says that it had no data. */
const ALERT_RULE = /\bDatasource(NoData|Error)\b.*?\brulename ?[=:] ?([^\n`]+)/s;

/** Without the marks of a heading, a quotation, a list or bold type. Those within the words, as in `*args`, stay. */
function unmarked(line: string): string {
  return line
    .replace(/^(?:\s|#+(?=\s|$)|>|[-*+](?=\s))+/, '')
    .replace(/^\*\*(.+?)\*\*/, '$1')
    .replace(/^_(.+ .+)_$/, '$1')
    .trim();
}

const bare = (text: string): string => text.replace(/^[^\p{L}[]+|[\s:：?？!.,]+$/gu, '');

/** What a trace or a log says went wrong. A trace that begins with its frames ends with the error that counts. */
function errorIn(lines: string[]): string | undefined {
  const errors = lines.flatMap((line) => ERROR_LINE.exec(line)?.[1] ?? []);
  const isErrorLast = lines.some((line) => /most recent call last/.test(line));
  const unindented = lines.filter((line) => /^\S/.test(line) && !isFrame(line));
  return isErrorLast ? (errors.at(-1) ?? unindented.at(-1)) : errors[0];
}

/** The writer's own lines that could be a title, and those under headings such as "Version", which seldom can. */
function ownLines(lines: string[]): { telling: string[]; incidental: string[] } {
  const found = { telling: [] as string[], incidental: [] as string[] };
  let under = found.telling;
  for (const line of lines.filter((text) => !NO_WORDS.test(text.trim()))) {
    const text = unmarked(line).replace(LABEL, '');
    const [, label = '', answer = ''] = /^([^:]+): (.+)$/.exec(text) ?? [];
    if (ABOUT_THE_BUG.test(bare(text))) under = found.telling;
    else if (ABOUT_THE_REST.test(bare(text)) && /^\s*(?:#|\*\*)|[:：]\s*$/.test(line)) under = found.incidental;
    else if (ABOUT_THE_REST.test(label)) found.incidental.push(text);
    else if (ABOUT_THE_BUG.test(label)) found.telling.push(answer);
    else if (text && !SAYS_NOTHING.test(bare(text)) && !isFrame(text)) under.push(text);
  }
  return found;
}

/** The first line of a complaint that says something about this bug: its writer's own words, else the pasted error. */
export function titleOf(complaint: string): string {
  const text = stripVTControlCharacters(complaint)
    .replace(/\r\n?/g, '\n')
    .replace(/<!--.*?(?:-->|$)/gs, '')
    .replace(/^(.{500}).+/gmu, '$1');
  const blocks = splitPasted(text);
  const written = blocks.flatMap((block) => (block.kind === 'line' ? block.text : []));
  const pasted = blocks.flatMap((block) => (block.kind === 'fence' ? block.lines : []));
  const { telling, incidental } = ownLines(written);
  const [, state, rule] = ALERT_RULE.exec(text) ?? [];
  const error = errorIn([...pasted, ...written]);
  const [first] = telling;
  // "I get this:" only introduces the error.
  const isLeadIn = error && first?.endsWith(':') && first.split(' ').length <= 6;
  const candidates = [
    rule && SAYS_NOTHING.test(bare(unmarked(written[0] ?? ''))) && alertRuleTitle(rule, state === 'NoData'),
    !isLeadIn && first,
    error,
    ...pasted.filter((line) => !isFrame(line)),
    ...incidental,
    ...[...written, ...pasted].map(unmarked),
  ];
  const title = candidates.map((line) => (line || '').replace(/[\s\p{Cc}]+/gu, ' ').trim()).find(Boolean);
  return truncate(title ?? 'Incident', TITLE_LENGTH);
}

export function alertRuleTitle(rule: string, hasNoData: boolean): string {
  return `${rule.trim()}: ${hasNoData ? 'its query returns no data' : 'its query fails'}`;
}
