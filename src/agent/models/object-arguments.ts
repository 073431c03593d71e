import { nestsTooDeep } from '../../domain/limits.ts';
import { parseJson } from '../../domain/text.ts';
import { isRecord } from '../../text/is-record.ts';

const OBJECT_ARGUMENTS = /"arguments"\s*:\s*\{/;

/** A body, or one line of a stream. */
function mend(text: string): string {
  if (!OBJECT_ARGUMENTS.test(text)) return text;
  const start = text.indexOf('{');
  const answer = parseJson(text.slice(start));
  if (!isRecord(answer) || !Array.isArray(answer.choices) || nestsTooDeep(answer)) return text;
  for (const call of answer.choices.flatMap((choice) => (choice?.delta ?? choice?.message)?.tool_calls ?? [])) {
    if (isRecord(call?.function?.arguments)) call.function.arguments = JSON.stringify(call.function.arguments);
  }
  return text.slice(0, start) + JSON.stringify(answer);
}

function mending(): TransformStream<string, string> {
  let held = '';
  let isWhole: boolean | undefined;
  return new TransformStream({
    transform(chunk, out) {
      if (chunk.trim()) isWhole ??= chunk.trimStart().startsWith('{');
      const end = isWhole ? 0 : chunk.lastIndexOf('\n') + 1;
      if (end > 0) out.enqueue((held + chunk.slice(0, end)).split('\n').map(mend).join('\n'));
      held = end > 0 ? chunk.slice(end) : held + chunk;
    },
    flush: (out) => out.enqueue(mend(held)),
  });
}

/** Some Chat Completions servers send a call's arguments as an object. The SDK takes only the protocol's JSON text. */
export function acceptingObjectArguments(send: typeof fetch): typeof fetch {
  return async (input, init) => {
    const response = await send(input, init);
    if (!response.ok || !response.body) return response;
    const text = response.body.pipeThrough(new TextDecoderStream()).pipeThrough(mending());
    return new Response(text.pipeThrough(new TextEncoderStream()), response);
  };
}
