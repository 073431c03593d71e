// biome-ignore-all lint/suspicious/noControlCharactersInRegex: removing them is this file's job.
import { showHidden } from '../text/hidden-characters.ts';

const ESCAPE_SEQUENCE = /(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b[\]PX^_][^\x07\x1b\n]*(?:\x07|\x1b\\)|\x1b[ -/]*[0-~]/g;
const LINE_BREAK = /\r\n?|[\x85\u2028\u2029]/g;
// The direction overrides are here because they can make a line read as something that it is not.
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** `text` with nothing that a terminal would act on. Only newlines and tabs remain of the control characters. */
export function forTerminal(text: string): string {
  return text.replace(ESCAPE_SEQUENCE, '').replace(LINE_BREAK, '\n').replace(CONTROL, '');
}

export function oneLine(text: string): string {
  return forTerminal(text).replace(/\s+/g, ' ').trim();
}

/** `text` for publishing: without colours, and with every other character that does not show spelt out. */
export function visible(text: string): string {
  return showHidden(text.replace(ESCAPE_SEQUENCE, '').replace(LINE_BREAK, '\n'));
}

export function visibleLine(text: string): string {
  return visible(text).replace(/\s+/g, ' ').trim();
}

/** The same JSON value, with the controls escaped that JSON leaves as they are and a terminal acts on. */
export function jsonForTerminal(json: string): string {
  const asEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return json.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, asEscape);
}

/** One line for each row, with the values in a column. */
export function labelledLines(rows: [label: string, value: string][]): string {
  return rows.map(([label, value]) => label.padEnd(10) + forTerminal(value).replaceAll('\n', ' ')).join('\n');
}
