import { startStandIn } from './stand-in.ts';

export const call = (name, args = {}) => ({ name, args });

/** A reply that never comes. */
export const HANG = Symbol('hang');

function completion(id, model, calls) {
  const tool_calls = calls.map(({ name, args }, index) => ({
    id: `call_${id}_${index}`,
    type: 'function',
    function: { name, arguments: JSON.stringify(args) },
  }));
  const message = { role: 'assistant', content: calls.length ? null : 'Thinking aloud.', tool_calls };
  const choices = [{ index: 0, message, finish_reason: calls.length ? 'tool_calls' : 'stop' }];
  return { id: String(id), model, created: 0, choices, usage: { prompt_tokens: 1000, completion_tokens: 100 } };
}

/** The same reply in the chunks of a stream. As at OpenAI, the count comes last, and only if it is asked for. */
function streamed({ choices: [{ message, finish_reason }], usage, ...head }, { include_usage } = {}) {
  const { tool_calls, ...said } = message;
  const deltas = [said, ...tool_calls.map((call, index) => ({ tool_calls: [{ ...call, index }] }))];
  const chunks = [
    ...deltas.map((delta) => ({ choices: [{ index: 0, delta }] })),
    { choices: [{ index: 0, delta: {}, finish_reason }] },
    ...(include_usage ? [{ choices: [], usage }] : []),
  ];
  const events = [...chunks.map((chunk) => JSON.stringify({ ...head, ...chunk })), '[DONE]'];
  const body = Buffer.from(events.map((event) => `data: ${event}\n\n`).join(''));
  return { headers: { 'content-type': 'text/event-stream' }, body };
}

/** `frontend-doctor` for an agent whose prompt opens "You are the frontend doctor", else its form: `verdict`, say. */
function agentOf({ messages, tools }) {
  const form = tools.at(-1).function.name.replace('submit_', '');
  // Reviewers share their system prompt, and are told who they are in their orders.
  const { content } = messages[form === 'review' ? 1 : 0];
  return /^You are the ([\w-]+ (?:doctor|reviewer))/m.exec(content)?.[1].replace(' ', '-') ?? form;
}

/**
 * A scripted model behind the OpenAI-compatible protocol.
 *
 * `script(marker, agents)` answers the agents whose orders hold `marker`, and returns the list of their requests.
 * Each agent has a list of turns, or a function from `{ run, turn, ... }` to one turn; `run` counts that agent's runs.
 * A turn is a call, a list of calls, HANG, or an HTTP reply such as `{ status: 429 }`. The last turn repeats.
 */
export async function startModel() {
  const scripts = new Map();
  const server = await startStandIn(async ({ body }) => {
    const request = JSON.parse(body);
    const { model, messages, tools } = request;
    const orders = messages[1].content;
    const { agents, asked } = [...scripts].find(([marker]) => orders.includes(marker))?.[1] ?? {};
    const agent = agentOf(request);
    const turns = agents?.[agent];
    if (!turns) return { status: 400, body: { error: { message: `No script for ${agent}.` } } };

    const runs = new Set([...asked.filter((other) => other.agent === agent).map((other) => other.orders), orders]);
    const turn = messages.filter(({ role }) => role === 'assistant').length + 1;
    const names = tools.map((tool) => tool.function.name);
    const entry = {
      agent,
      run: [...runs].indexOf(orders) + 1,
      turn,
      model,
      orders,
      messages,
      tools: names,
      specs: tools,
    };
    // The harness's updates come whenever it has them, so `last` looks past them.
    const last = messages.findLast(({ content }) => !String(content).startsWith('An update from the harness'));
    asked.push({ ...entry, last: last.content });
    const reply = typeof turns === 'function' ? await turns(asked.at(-1)) : turns[Math.min(turn, turns.length) - 1];
    if (reply === HANG) return new Promise(() => {});
    if (reply.status) return reply;
    const whole = completion(server.requests.length, model, [reply].flat());
    return request.stream ? streamed(whole, request.stream_options) : { body: whole };
  });
  return {
    ...server,
    env: { WARROOM_MODEL: 'compatible/scripted', WARROOM_MODEL_URL: `${server.url}/v1` },
    script(marker, agents) {
      scripts.set(marker, { agents, asked: [] });
      return scripts.get(marker).asked;
    },
  };
}
