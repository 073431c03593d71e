import type { ToolCall } from '../../domain/transcript.ts';
import { isRecord } from '../../text/is-record.ts';
import { parseLooseJson } from '../../text/loose-json.ts';
import { ARGUMENT_KEYS } from '../tools/fit-arguments.ts';

export type WrittenCall = Omit<ToolCall, 'id'>;

/** Where a chat template's own mark for a call begins. A server with no parser for that template passes it on. */
const CALL_MARK = /<tool_call>|<function=|<invoke name=|<function_calls>|\[TOOL_CALLS\]|<\|python_tag\|>/;
const WRAPPING = /<\/?(?:tool_call|function_calls)>|\[TOOL_CALLS\]|<\|python_tag\|>/;
const TAGGED_CALL = /^<(?:function=|invoke name=")([^">]+)"?>([\s\S]*)<\/(?:function|invoke)>$/;
const TAGGED_ARGUMENT = /^\s*<parameter(?:=| name=")([^">]+)"?>\n?([\s\S]*?)\n?$/;
const NAME_THEN_ARGUMENTS = /^([\w.-]+)(?:\[ARGS\](\{[\s\S]*\})|\((\{[\s\S]*\})\))$/;

function fromJson(value: unknown): WrittenCall | null {
  if (!isRecord(value)) return null;
  if (isRecord(value.function)) return fromJson(value.function);
  const name = value.name ?? value.tool ?? value.function;
  const key = ARGUMENT_KEYS.find((one) => Object.hasOwn(value, one));
  return typeof name === 'string' && key ? { name, input: value[key] } : null;
}

function fromTags(name: string, body: string): WrittenCall | null {
  if (!body.includes('</parameter>')) return { name, input: body };
  const parts = body.split('</parameter>').filter((part) => part.trim());
  const fields = parts.map((part) => TAGGED_ARGUMENT.exec(part)?.slice(1));
  return fields.every((field) => field !== undefined) ? { name, input: Object.fromEntries(fields) } : null;
}

function fromPiece(piece: string): (WrittenCall | null)[] {
  const [, tagged, body = ''] = TAGGED_CALL.exec(piece) ?? [];
  if (tagged) return [fromTags(tagged, body)];
  const [, name, marked, bracketed] = NAME_THEN_ARGUMENTS.exec(piece) ?? [];
  if (name) return [{ name, input: marked ?? bracketed }];
  const value = parseLooseJson(piece);
  return [isRecord(value) && Array.isArray(value.tool_calls) ? value.tool_calls : value].flat().map(fromJson);
}

/** Null unless all of `text` is calls. */
function onlyCalls(text: string): WrittenCall[] | null {
  const whole = parseLooseJson(text) !== undefined;
  const pieces = whole ? [text] : text.split(WRAPPING).flatMap((part) => part.split(/(?<=<\/(?:function|invoke)>)/));
  const calls = pieces.flatMap((piece) => (piece.trim() ? fromPiece(piece.trim()) : []));
  return calls.length > 0 && calls.every((call) => call !== null) ? calls : null;
}

/**
 * The calls that a reply ends with, and what it said before them. A call that is followed by more words is only
 * being talked about, as when the model quotes a file.
 */
export function callsInText(reply: string): { said: string; calls: WrittenCall[] } | null {
  const thought = reply.lastIndexOf('</think>');
  const from = thought < 0 ? 0 : thought + '</think>'.length;
  const text = reply.slice(from).trimEnd();
  const lastFence = text.endsWith('```') ? text.lastIndexOf('\n```', text.length - 5) : -1;
  for (const start of [0, text.search(CALL_MARK), lastFence, text.search(/^[[{]/m)]) {
    const calls = start < 0 ? null : onlyCalls(text.slice(start));
    if (calls) return { said: reply.slice(0, from + start).trim(), calls };
  }
  return null;
}

/** Whether a reply that gave no call seems to have been meant as one. */
export function looksLikeCall(reply: string): boolean {
  return CALL_MARK.test(reply) || /"(?:arguments|parameters)"\s*:/.test(reply);
}
