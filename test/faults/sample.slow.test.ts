import { expect, onTestFinished, test } from 'vitest';
import { describeFault, faultsAt } from './matrix.ts';
import { runScenario } from './run.ts';
import { SCENARIOS } from './scenarios.ts';
import { startServers } from './servers.ts';

const SEED = process.env.SEED ?? '1';
/** Between them the two runs meet each kind of fault. A hang costs half a minute, and is left to the whole matrix. */
const MODES = { incident: ['kill', 'kill', '500', 'cut', 'postgres'], review: ['kill', 'temporal', '429', 'garbage'] };

test.each(Object.keys(SCENARIOS))('a run of %s ends rightly through a seeded sample of faults', async (type) => {
  const servers = await startServers();
  onTestFinished(servers.stop);
  const clean = await runScenario(servers, type);
  expect(clean.problems, clean.log).toEqual([]);

  const waiting = faultsAt(clean.points, SEED);
  const faults = MODES[type].map(
    (mode) =>
      waiting.splice(
        waiting.findIndex((fault) => fault.mode === mode),
        1,
      )[0],
  );
  const { struck, problems, log } = await runScenario(servers, type, faults);
  expect(problems, [...struck.map(describeFault), log].join('\n')).toEqual([]);
  expect(struck.map(describeFault).sort()).toEqual(faults.map(describeFault).sort());
});
