import { z } from 'zod';
import { truncate } from '../../domain/text.ts';
import { TRACES } from '../../workspace/ecosystems/ecosystems.ts';
import type { Frame, TraceSyntax } from '../../workspace/ecosystems/frames.ts';
import { optionalText } from '../webhook/source.ts';

const MAX_CODE = 200;
const MAX_MESSAGE = 1000;
const MAX_FRAMES = 50;
const MAX_CAUSES = 5;

// `vars` is left out on purpose: the values of local variables are often customers' data.
const frame = z
  .object({
    filename: optionalText,
    abs_path: optionalText,
    function: optionalText,
    module: optionalText,
    context_line: optionalText,
    lineno: z.number().nullish(),
    colno: z.number().nullish(),
  })
  .transform(
    (given): Frame => ({
      file: given.abs_path || given.filename || '<unknown>',
      line: given.lineno ?? null,
      column: given.colno ?? null,
      symbol: given.function,
      module: given.module,
      code: truncate(given.context_line.trim(), MAX_CODE),
    }),
  );

/** Its frames, outermost first. */
export const stacktrace = z
  .object({ frames: z.array(frame).nullish() })
  .nullish()
  .transform((trace) => trace?.frames ?? []);

const thrown = z
  .object({ type: optionalText, value: optionalText, stacktrace })
  .transform(({ type, value, stacktrace: frames }) => ({ type, message: truncate(value, MAX_MESSAGE), frames }));

type Thrown = z.infer<typeof thrown>;

export const exception = z
  .object({ values: z.array(thrown.nullable()).nullish() })
  .nullish()
  .transform((chain) => chain?.values?.filter((one) => one !== null) ?? []);

function heading({ type, message }: Thrown): string {
  return [type, message].filter(Boolean).join(': ');
}

/** Most runtimes print the message, then the innermost frame first, and then the causes. */
function printChain({ print, reversed }: TraceSyntax, chain: Thrown[]): string {
  if (reversed) {
    const traces = chain.map((thrown) => [reversed.heading, ...thrown.frames.map(print), heading(thrown)].join('\n'));
    return traces.join(`\n\n${reversed.between}\n\n`);
  }
  const traces = chain.map((thrown) => [heading(thrown), ...thrown.frames.toReversed().map(print)].join('\n'));
  return traces.reverse().join('\nCaused by: ');
}

/** A chain of exceptions, the first cause first, as the platform's own runtime prints it. Null if there is no frame. */
export function printTrace(name: string, chain: Thrown[]): string | null {
  const kept = chain.slice(-MAX_CAUSES).map((thrown) => ({ ...thrown, frames: thrown.frames.slice(-MAX_FRAMES) }));
  const files = kept.flatMap(({ frames }) => frames.map(({ file }) => file));
  const syntax =
    TRACES.find(({ platform }) => platform instanceof RegExp && files.some((file) => platform.test(file))) ??
    TRACES.find(({ platform }) => platform === name) ??
    // The loosest syntax suits an unknown platform best.
    TRACES.at(-1);
  return syntax && files.length > 0 ? printChain(syntax, kept) : null;
}
