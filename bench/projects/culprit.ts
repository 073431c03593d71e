import { join } from 'node:path';
import { writeFiles } from '../../test/support/repo.ts';
import type { Row } from '../support/benchmark.ts';
import { launchDaemon } from '../support/daemon.ts';
import type { Case, Checkout } from './cases.ts';
import { type Investigation, init, investigate } from './cli.ts';
import { type Bisection, gitBisect } from './git-bisect.ts';

const TARGETS = { compiled: 1.5, scripts: 3 };
const CULPRIT = /The culprit is ([0-9a-f]{7,40})\b/;

export interface RunFlags {
  culpritOnly?: boolean;
  coldOnly?: boolean;
  daemon?: boolean;
  verbose?: boolean;
  minutes: number;
}

function whyNoCulprit({ timedOut, result, lastWords }: Investigation): string {
  if (timedOut) return 'out of time';
  return result?.regression?.outcome ?? lastWords.slice(0, 100);
}

function culpritRow(name: string, run: Investigation, truth: string, git: Bisection, target: number): Row {
  const baseline = `git bisect run: ${git.seconds.toFixed(1)} s${git.isRight ? '' : ', wrong'}`;
  const row = { measure: `${name}: intake to culprit`, baseline, target: `At most ${target}×` };
  const [opened] = run.events;
  const named = run.events.find(({ text }) => CULPRIT.test(text));
  if (!opened || !named) return { ...row, warroom: `no culprit: ${whyNoCulprit(run)}`, met: false };
  const seconds = (Date.parse(named.at) - Date.parse(opened.at)) / 1000;
  const isRight = CULPRIT.exec(named.text)?.[1]?.startsWith(truth.slice(0, 7)) ?? false;
  const ratio = seconds / git.seconds;
  const warroom = `${seconds.toFixed(1)} s (${ratio.toFixed(2)}×), ${isRight ? 'right' : 'WRONG'}`;
  return { ...row, warroom, met: isRight && ratio <= target };
}

/** Several of the scripts' bugs cannot be fixed by a reversal, so their fixes have no target. */
function fixRow(name: string, { result, timedOut }: Investigation, part: Case['part']): Row {
  const outcome = result?.proof?.outcome ?? (timedOut ? 'out of time' : 'no fix');
  const row = { measure: `${name}: the fix`, baseline: '', warroom: outcome };
  return part === 'compiled'
    ? { ...row, target: 'proven', met: outcome === 'proven' }
    : { ...row, target: '', met: null };
}

/** Other words and other bytes, so that the second incident can reuse caches but not the first one's answers. */
function laterComplaint(checkout: Checkout): Checkout {
  const files = Object.entries(checkout.reproFiles).map(([path, text]) => [path, `${text}\n`]);
  writeFiles(checkout.dir, Object.fromEntries(files));
  const repro = files.length > 0 ? checkout.repro : `true; ${checkout.repro}`;
  return { ...checkout, repro, report: `A second customer has run into a problem.\n${checkout.report}` };
}

/** A project's first incident, with an empty data folder, and then a second up to its culprit, beside one `git bisect run`. */
export async function culpritRows({ id, part, create }: Case, dir: string, flags: RunFlags): Promise<Row[]> {
  const timeoutMs = flags.minutes * 60_000;
  const checkout = await create(join(dir, 'shop'));
  const git = await gitBisect(checkout, timeoutMs);
  const installation = await init(checkout, join(dir, 'home'));
  const incident = async (name: string, complaint: Checkout, culpritOnly = flags.culpritOnly): Promise<Row[]> => {
    const limits = { timeoutMs, verbose: flags.verbose, until: culpritOnly ? CULPRIT : undefined };
    const run = await investigate(installation, complaint, limits);
    const culprit = culpritRow(name, run, checkout.culprit, git, TARGETS[part]);
    return culpritOnly ? [culprit] : [culprit, fixRow(name, run, part)];
  };
  const daemon = flags.daemon ? await launchDaemon(installation.cwd, installation.env) : null;
  try {
    const cold = await incident(`${id}, cold`, checkout);
    return flags.coldOnly ? cold : [...cold, ...(await incident(`${id}, warm`, laterComplaint(checkout), true))];
  } finally {
    await daemon?.stop();
  }
}
