import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { argumentsOf, variablesOf } from '../../../scripts/ci/inputs.js';
import { writeReport } from '../../../src/cli/ci/write-report.ts';
import { defineCi } from '../../../src/cli/definitions/ci.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

function parsed(env) {
  const program = new Command().exitOverride();
  defineCi(program, AbortSignal.abort());
  const [command] = program.commands;
  command.action(() => {});
  program.parse(['ci', ...argumentsOf(env, '/report')], { from: 'user' });
  return { job: command.args[0], ...command.opts() };
}

test('any text of an input arrives as the value of its flag', () => {
  const text = fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom('--no-ship', '$(x) `y`', 'a\nb'));
  fc.assert(
    fc.property(text, (value) => {
      fc.pre(value.trim() !== '');
      const options = parsed({ INPUT_JOB: 'mend', INPUT_TEST: value, INPUT_SETUP: '', 'INPUT_FAIL-ON': 'P1' });
      expect(options).toEqual({ job: 'mend', test: value.trim(), failOn: 'P1', ship: true, report: '/report' });
    }),
  );
  expect(parsed({ INPUT_SHIP: 'False' }).ship).toBe(false);
  expect(() => parsed({ INPUT_SHIP: 'no' })).toThrow(/neither true nor false/);
});

test("warroom gets the job's PATH and the token, and none of the runner's own", () => {
  const env = { PATH: '/node-14/bin', INPUT_TOKEN: 'given', ACTIONS_RUNTIME_TOKEN: 'runner' };
  expect(variablesOf(env)).toEqual({ PATH: '/node-14/bin', GITHUB_TOKEN: 'given' });
});

test('the manual names every input and output', () => {
  const { inputs, outputs } = parse(readFileSync('action.yml', 'utf8'));
  const page = readFileSync('docs/ci.md', 'utf8');
  expect(Object.keys({ ...inputs, ...outputs }).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

test('no value sets another output, and a summary stays within what GitHub takes', async () => {
  const folder = scratch();
  const env = { GITHUB_OUTPUT: join(folder, 'output'), GITHUB_STEP_SUMMARY: join(folder, 'summary') };
  const summary = `${'茶'.repeat(99)}\n\n`.repeat(4000);
  await writeReport(
    { job: 'mend', outcome: 'validated', url: 'a\nforged=1', notes: [], summary, json: {} },
    env,
    folder,
  );
  expect(readFileSync(env.GITHUB_OUTPUT, 'utf8')).toBe(
    `job=mend\noutcome=validated\nurl=a forged=1\nreport=${folder}\n`,
  );
  expect(readFileSync(env.GITHUB_STEP_SUMMARY).length).toBeLessThan(1024 * 1024);
  expect(readFileSync(join(folder, 'summary.md'), 'utf8')).toContain(summary.trim());
});

/** What the set-up changes on a machine whose programs are scripts. bwrap works once `cure` has run. */
function changesOn({ cure, runner }) {
  const bin = scratch();
  const note = (name) => `echo ${name} >> ${bin}/changes; ${name === cure ? `: > ${bin}/cured` : ''}`;
  const programs = {
    bwrap: cure === 'nothing' ? '' : `[ -e ${bin}/cured ]`,
    sudo: 'shift; exec "$@"',
    sysctl: `if [ "$1" = -n ]; then echo 1; else ${note('sysctl')}\nfi`,
    apparmor_parser: note('apparmor_parser'),
  };
  for (const [name, script] of Object.entries(programs)) {
    writeFiles(bin, { [name]: `#!/bin/sh\n${script}\n` });
    chmodSync(join(bin, name), 0o755);
  }
  const script = "import('./scripts/ci/sandbox.js').then(({ setUpSandbox }) => setUpSandbox())";
  const { status } = spawnSync(process.execPath, ['-e', script], { env: { PATH: bin, RUNNER_ENVIRONMENT: runner } });
  expect(status).toBe(0);
  return existsSync(join(bin, 'changes')) ? readFileSync(join(bin, 'changes'), 'utf8').trim().split('\n') : [];
}

test.each([
  ['nothing', 'github-hosted', []],
  ['apparmor_parser', 'github-hosted', ['apparmor_parser']],
  ['sysctl', 'github-hosted', ['apparmor_parser', 'sysctl']],
  ['sysctl', 'self-hosted', ['apparmor_parser']],
])('where the sandbox needs %s, a %s runner gets the least change', (cure, runner, changes) => {
  expect(changesOn({ cure, runner })).toEqual(changes);
});
