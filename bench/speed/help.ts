import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { packageRoot } from '../../src/services/package-root.ts';
import type { Row } from '../support/benchmark.ts';
import { median } from '../support/median.ts';

const ROUNDS = 31;
const TARGET = 3;

function millisecondsOf(...args: string[]): number {
  const start = performance.now();
  // Variables such as NODE_EXTRA_CA_CERTS slow every start of Node, which would flatter the ratio.
  execFileSync(process.execPath, args, { env: {} });
  return performance.now() - start;
}

export async function helpRows(): Promise<Row[]> {
  const rounds = Array.from({ length: ROUNDS }, () => ({
    node: millisecondsOf('-e', '0'),
    help: millisecondsOf(join(packageRoot(), 'bin/warroom.js'), '--help'),
  }));
  const [node, help] = [median(rounds.map((round) => round.node)), median(rounds.map((round) => round.help))];
  return [
    {
      measure: 'warroom --help',
      baseline: `node -e 0: ${node.toFixed(0)} ms`,
      warroom: `${help.toFixed(0)} ms (${(help / node).toFixed(2)}×)`,
      target: `${TARGET}×`,
      met: help <= TARGET * node,
    },
  ];
}
