import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UnavailableError } from '../../src/domain/errors.ts';
import { createRepo } from '../../test/support/repo.ts';
import type { Row } from '../support/benchmark.ts';

const FILES = 1000;
const LINES = 100;
const TARGET = { seconds: 10, megabytes: 500 };

/** Each file has 200 lines, of which the change rewrites every fourth: 100 changed lines, and the rest is context. */
function sources(operator: string): Record<string, string> {
  const line = (file: number, at: number): string =>
    `export const value${at} = compute(${file}, items[${at}]) ${at % 4 === 0 ? operator : '+'} offset;\n`;
  const text = (file: number): string => Array.from({ length: 2 * LINES }, (_, at) => line(file, at)).join('');
  return Object.fromEntries(Array.from({ length: FILES }, (_, file) => [`src/m${file % 40}/f${file}.js`, text(file)]));
}

/** A fresh process, so that its peak memory is this work's alone. */
async function measure(
  how: 'git' | 'warroom',
  dir: string,
): Promise<{ seconds: number; megabytes: number; files: number; lines: number }> {
  const script = fileURLToPath(new URL('./triage-process.ts', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, ['--import', 'tsx', script, how, dir], { encoding: 'utf8' }));
}

export async function triageRows(dir: string): Promise<Row[]> {
  mkdirSync(join(dir, 'repo'));
  const repo = createRepo(join(dir, 'repo'));
  repo.commit('Before', sources('+'));
  repo.commit('After', sources('-'));
  const [git, ours] = [await measure('git', dir), await measure('warroom', dir)];
  if (ours.files !== FILES || ours.lines !== FILES * LINES) throw new UnavailableError('triage lost part of the diff');
  const row = (title: string, key: keyof typeof TARGET, unit: string, digits: number): Row => ({
    measure: title,
    baseline: `clone, diff, parse ${git[key].toFixed(digits)} ${unit}`,
    warroom: `${ours[key].toFixed(digits)} ${unit} (${(ours[key] / git[key]).toFixed(1)}×)`,
    target: `under ${TARGET[key]} ${unit}`,
    met: ours[key] < TARGET[key],
  });
  return [
    row(`Review: triage of ${FILES} files, ${FILES * LINES} changed lines`, 'seconds', 's', 1),
    row('  peak memory, without git', 'megabytes', 'MB', 0),
  ];
}
