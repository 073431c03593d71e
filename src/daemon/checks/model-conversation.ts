import { randomInt } from 'node:crypto';
import { refusal, specOf } from '../../agent/loop/form.ts';
import { readCalls } from '../../agent/loop/read-calls.ts';
import { argumentProblems } from '../../agent/tools/argument-problems.ts';
import type { Message, ModelReply, ToolCall, ToolResult, ToolSpec } from '../../domain/transcript.ts';
import { findingForm } from '../../incident/forms/finding.ts';

export type Ask = (request: { system: string; messages: Message[]; tools: ToolSpec[] }) => Promise<ModelReply>;

export interface Conversation {
  /** Why the model never handed in a valid form; null if it did. */
  failure: string | null;
  /** Whether it repeated, after reading the log, what only the first message says. */
  remembers: boolean;
  /** The input tokens that the server reported for each turn, or 0. */
  counted: number[];
  /** False if the server counted far too few tokens for the tools to have reached the model. */
  sawTools: boolean;
}

/** Two turns do, and as many again let a model mend a mistake, as it may in a real run. */
const MAX_TURNS = 4;
const MOST_CHARACTERS_PER_TOKEN = 12;
const SYSTEM = 'You are a doctor who finds the cause of a bug. Work only by calling your tools.';
const CAUSE = 'ERROR total() adds the count to the price, and should multiply them';
const FILLER = 'INFO the shop took an order and sent it on';
export const WORDS_PER_LINE = FILLER.split(' ').length;

const READ_LOG: ToolSpec = {
  name: 'read_log',
  description: "Returns a service's log.",
  inputSchema: { type: 'object', properties: { service: { type: 'string' } }, required: ['service'] },
  readOnly: true,
};

function problemsOf({ input }: ToolCall): string[] {
  const { error } = findingForm.schema.safeParse(input);
  return error ? argumentProblems(error, input) : [];
}

function resultOf(call: ToolCall): ToolResult {
  if (call.name === findingForm.name) return { text: refusal(findingForm, problemsOf(call)), isError: true };
  return { text: `You have the log. Call ${findingForm.name} now.`, isError: call.name !== READ_LOG.name };
}

function failureOf({ calls }: ModelReply): string {
  const submission = calls.find(({ name }) => name === findingForm.name);
  if (submission) return `it cannot fill in a form (${problemsOf(submission)[0]})`;
  return calls.length > 0 ? `it never called ${findingForm.name}` : 'it answers in words and calls no tool';
}

/**
 * A doctor's run in small: the model reads a log of `logLines` lines, and hands in the doctors' real form.
 * The log follows the first reply whatever that is, so that a weak model still shows what its server can hold.
 */
export async function holdConversation(ask: Ask, logLines: number): Promise<Conversation> {
  const ticket = String(randomInt(100_000, 1_000_000));
  const orders =
    `Ticket ${ticket}: the shop's totals are wrong. First call ${READ_LOG.name} for the service "shop". Then call ` +
    `${findingForm.name}, with the ticket's number and the log's error as root_cause, and an empty list as evidence.`;
  const log = `${`${FILLER}\n`.repeat(logLines)}${CAUSE}`;
  const tools = [READ_LOG, specOf(findingForm)];
  const messages: Message[] = [{ role: 'user', text: orders }];
  const seen: Conversation = { failure: null, remembers: false, counted: [], sawTools: true };

  for (let turn = 1; turn <= MAX_TURNS; turn++) {
    const reply = readCalls(await ask({ system: SYSTEM, messages: [...messages], tools }), tools, turn);
    const { calls } = reply;
    const inputTokens = reply.isEstimate ? 0 : reply.usage.inputTokens;
    seen.counted.push(inputTokens);
    if (turn === 1) {
      seen.sawTools =
        calls.length > 0 || inputTokens === 0 || inputTokens > JSON.stringify(tools).length / MOST_CHARACTERS_PER_TOKEN;
      if (!seen.sawTools) return { ...seen, failure: failureOf(reply) };
    } else {
      seen.remembers ||= JSON.stringify([reply.text, calls]).includes(ticket);
      const isDone = calls.some((call) => call.name === findingForm.name && problemsOf(call).length === 0);
      if (isDone) return { ...seen, failure: null };
    }
    seen.failure = failureOf(reply);
    const logText = `${log}\n\nThat is the shop's log. Call ${findingForm.name} now.`;
    messages.push({ role: 'assistant', reply });
    for (const [position, call] of calls.entries()) {
      const first: ToolResult = { text: position === 0 ? logText : 'See the log above.', isError: false };
      messages.push({ role: 'tool', call, result: turn === 1 ? first : resultOf(call) });
    }
    if (calls.length === 0) messages.push({ role: 'user', text: turn === 1 ? logText : `Call ${findingForm.name}.` });
  }
  return seen;
}
