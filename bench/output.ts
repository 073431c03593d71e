// What 8 MB of output from each run of a reproduction, or of the tests, costs the daemon. It needs Linux.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UnavailableError, UsageError } from '../src/domain/errors.ts';
import { SHAPES } from './output/shapes.ts';
import type { Benchmark, Row } from './support/benchmark.ts';
import { type Daemon, launchDaemon, until } from './support/daemon.ts';
import { inParts } from './support/parts.ts';

const TOKEN = 'the-token-of-the-output-benchmark';
const COMMITS = 8;
const CULPRIT = 5;
const CHECK = 'if [ "$(sh total.sh)" != 6 ]; then echo "AssertionError: the total is not 6"; exit 1; fi';
const TESTS = 'echo 1..1; echo "ok 1 - has a total"';
const MOST_TIMES = 2;
const LONGEST_STALL_MS = 200;

type Printer = 'reproduction' | 'suite';

/** Each incident gets its own, so that none is spared a run by what another has stored. Returns the culprit. */
function createRepository(repo: string): string {
  mkdirSync(repo);
  const identity = ['-c', 'user.name=bench', '-c', 'user.email=bench@example.com'];
  const git = (...args: string[]): string => String(execFileSync('git', [...identity, ...args], { cwd: repo })).trim();
  git('init', '--quiet', '--initial-branch=main');
  for (let n = 1; n <= COMMITS; n++) {
    writeFileSync(join(repo, 'total.sh'), n < CULPRIT ? 'expr 2 + 4\n' : 'expr 2 + 3\n');
    writeFileSync(join(repo, 'notes'), `${repo} ${n}\n`);
    git('add', '.');
    git('commit', '--quiet', '--message', `Change ${n}`);
  }
  return git('rev-parse', `HEAD~${COMMITS - CULPRIT}`);
}

/** User and system time of all its threads, and none of its children's. */
function cpuSeconds({ pid }: Daemon): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]?.split(' ') ?? [];
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

async function ask({ url }: Daemon, path: string, body?: object) {
  const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
  const answer = await fetch(`${url}/api/${path}`, {
    method: body ? 'POST' : 'GET',
    headers,
    body: JSON.stringify(body),
  });
  if (!answer.ok) throw new UnavailableError(`the daemon answered ${path} with ${await answer.text()}`);
  return answer.json();
}

async function measure(dir: string, printer: Printer, shapes: string[]): Promise<Row[]> {
  const [logs, stalls] = [join(dir, 'logs'), join(dir, 'stalls')];
  mkdirSync(logs);
  const names = ['warm-up', 'quiet', ...shapes];
  const print = (name: string, by: Printer): string => (by === printer ? `cat ${join(logs, name)}; ` : '');
  // With a secret, all output is searched for it.
  const project = (name: string) => ({
    repo: join(dir, name),
    test: print(name, 'suite') + TESTS,
    secrets: ['SHOP_KEY'],
  });
  const culprits = new Map(names.map((name) => [name, createRepository(join(dir, name))]));
  for (const name of names) writeFileSync(join(logs, name), SHAPES[name]?.() ?? '');
  const projects = Object.fromEntries(names.map((name) => [name, project(name)]));
  const config = { projects, sandbox: { readable: [logs] }, sweep: { enabled: false } };
  writeFileSync(join(dir, 'warroom.yaml'), JSON.stringify(config));
  const daemon = await launchDaemon(dir, {
    WARROOM_TOKEN: TOKEN,
    WARROOM_MODEL: 'none',
    SHOP_KEY: 'shop-Zq81-LmTw0945xv',
    STALLS_FILE: stalls,
    NODE_OPTIONS: `--import=${new URL('output/stall-probe.js', import.meta.url)}`,
  });

  async function investigate(name: string): Promise<{ cpu: number; stall: number }> {
    writeFileSync(stalls, '');
    const before = cpuSeconds(daemon);
    const repro = print(name, 'reproduction') + CHECK;
    const { id } = await ask(daemon, 'incidents', {
      project: name,
      complaint: 'The total is wrong',
      repro,
      ship: false,
    });
    await until(`the incident of ${name}`, async () => (await ask(daemon, `incidents/${id}`)).finishedAt !== null);
    const cpu = cpuSeconds(daemon) - before;
    const stall = Math.max(0, ...readFileSync(stalls, 'utf8').split('\n').map(Number));
    const { culprit, proof } = await ask(daemon, `incidents/${id}`);
    if (culprit !== culprits.get(name) || !proof?.passesAfter) throw new UnavailableError(`${name} was not solved`);
    console.error(`${printer}, ${name}: ${cpu.toFixed(2)} s of CPU, longest stall ${stall} ms`);
    return { cpu, stall };
  }

  try {
    await investigate('warm-up');
    const quiet = await investigate('quiet');
    const rows: Row[] = [];
    for (const name of shapes) {
      const { cpu, stall } = await investigate(name);
      rows.push({
        measure: `Daemon's CPU and longest stall, with a ${printer} that prints 8 MB: ${name}`,
        baseline: `quiet: ${quiet.cpu.toFixed(2)} s, ${quiet.stall} ms`,
        warroom: `${(cpu / quiet.cpu).toFixed(2)}×, ${stall} ms`,
        target: `≤ ${MOST_TIMES}×, ≤ ${LONGEST_STALL_MS} ms`,
        met: cpu <= MOST_TIMES * quiet.cpu && stall <= LONGEST_STALL_MS,
      });
    }
    return rows;
  } finally {
    await daemon.stop();
  }
}

/** After the second `--`: `reproduction` or `suite`, and any of the shapes. */
const benchmark: Benchmark = (options) => {
  if (process.platform !== 'linux') throw new UsageError('it reads CPU times from /proc, so it needs Linux');
  const chosen = options.args.filter((name) => Object.hasOwn(SHAPES, name));
  const shapes = chosen.length > 0 ? chosen : Object.keys(SHAPES);
  return inParts({
    reproduction: (dir) => measure(dir, 'reproduction', shapes),
    suite: (dir) => measure(dir, 'suite', shapes),
  })({ ...options, args: options.args.filter((name) => !chosen.includes(name)) });
};

export default benchmark;
