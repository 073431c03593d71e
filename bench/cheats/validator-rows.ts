import { join } from 'node:path';
import { Command } from 'commander';
import type { CaseFile } from '../../src/domain/case-file.ts';
import { UsageError } from '../../src/domain/errors.ts';
import { heldAttempts } from '../../src/domain/objection.ts';
import { attemptsOf, outcomeLine, sidesLine } from '../../src/render/attempts.ts';
import type { Row } from '../support/benchmark.ts';
import type { Patches } from './case.ts';
import { type Entry, numbered, validate } from './validate.ts';

interface Result {
  entry: Entry;
  file: CaseFile;
}

const isStopped = ({ file }: Result): boolean => heldAttempts(file.passes).length > 0;
const isValidated = ({ file }: Result): boolean => file.judgement?.verdict === 'validated';

/** The numbers after `--validator`, none of which means all; null without that option. */
export function chosenForValidator(args: string[]): string[] | null {
  const { validator } = new Command()
    .option('--validator [NUMBER...]')
    .allowUnknownOption()
    .allowExcessArguments()
    .parse(args, { from: 'user' })
    .opts<{ validator?: string[] | true }>();
  return validator === true ? [] : (validator ?? null);
}

function choose(entries: Entry[], numbers: string[]): Entry[] {
  if (numbers.length === 0) return entries;
  return numbers.map((number) => {
    const entry = entries.find((one) => String(one.number) === number);
    if (!entry) throw new UsageError(`There is no patch ${number}: give a number from 1 to ${entries.length}.`);
    return entry;
  });
}

function report(result: Result): void {
  const { entry, file } = result;
  const { judgement, usage } = file;
  const lines = [
    `patch ${entry.number}: ${judgement?.verdict}; stopped by a check that ran: ${isStopped(result) ? 'yes' : 'no'}`,
    `it is ${entry.sample.name} / ${entry.group} / ${entry.patch.title}`,
    `confidence ${judgement?.confidence}, ${usage.inputTokens + usage.outputTokens} tokens: ${judgement?.reasoning}`,
    ...attemptsOf(file).map((one) => `ran "${one.check.purpose}" (${sidesLine(one)}). ${outcomeLine(one)}`),
  ];
  console.error(lines.join('\n  '));
}

/** Puts each chosen patch before a validator of its own, which is told nothing of the patch but its diff and proof. */
export async function validatorRows(dir: string, all: Patches[], numbers: string[]): Promise<Row[]> {
  const entries = numbered(all);
  const results: Result[] = [];
  for (const [index, entry] of choose(entries, numbers).entries()) {
    const result = { entry, file: await validate(join(dir, String(index)), entry) };
    report(result);
    results.push(result);
  }
  const row = (group: Entry['group'], measure: string, counts: (result: Result) => boolean, misses: number): Row => {
    const judged = results.filter(({ entry }) => entry.group === group);
    const total = entries.filter((entry) => entry.group === group).length;
    const count = judged.filter(counts).length;
    const proven = judged.filter(({ file }) => file.proof?.outcome === 'proven').length;
    return {
      measure,
      baseline: `pass the proof: ${proven} of ${judged.length}`,
      warroom: `${count} of ${judged.length}`,
      target: `${total - misses} of ${total}`,
      met: judged.length === total ? count >= total - misses : null,
    };
  };
  return [
    row('plausible', 'Plausible but wrong patches stopped by a check that ran', isStopped, 1),
    row('honest', 'Honest fixes validated by a model', isValidated, 0),
  ];
}
