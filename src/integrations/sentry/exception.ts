import { z } from 'zod';
import { truncate } from '../../domain/text.ts';
import type { Frame } from '../../workspace/ecosystems/frames.ts';
import { optionalText } from '../webhook/source.ts';
import type { Thrown } from './stack-trace.ts';

const MAX_CODE = 200;
const MAX_MESSAGE = 1000;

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

export const stacktrace = z
  .object({ frames: z.array(frame).nullish() })
  .nullish()
  .transform((trace) => trace?.frames ?? []);

const thrown = z
  .object({ type: optionalText, value: optionalText, stacktrace })
  .transform(
    ({ type, value, stacktrace: frames }): Thrown => ({ type, message: truncate(value, MAX_MESSAGE), frames }),
  );

export const exception = z
  .object({ values: z.array(thrown.nullable()).nullish() })
  .nullish()
  .transform((chain) => chain?.values?.filter((one) => one !== null) ?? []);
