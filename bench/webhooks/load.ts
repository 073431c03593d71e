import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { deliver, githubLabelled } from '../../test/support/webhooks.ts';

export interface Sent {
  body: object;
  id: string;
}

const AT_ONCE = 50;
const BARE_SERVER = `require('http')
  .createServer((request, response) => request.resume().on('end', () => response.end('{}')))
  .listen(0, '127.0.0.1', function () { console.log(this.address().port); });`;

/**
 * Ten deliveries for each issue. An issue created with a label is two events, `opened` and `labeled`; each is sent
 * three times under one id and twice under new ones. Those of one issue are neighbours, so that they race.
 */
export function deliveriesFor(issues: number[]): Sent[] {
  return issues.flatMap((number) => {
    const labeled = githubLabelled({ number, at: '2026-01-05T10:00:01Z' });
    const opened = { ...githubLabelled({ number }), action: 'opened' };
    return [0, 0, 1, 0, 2].flatMap((copy) =>
      [opened, labeled].map((body) => ({ body, id: `${number}-${body.action}-${copy}` })),
    );
  });
}

/** The time of each answer in milliseconds, sorted. One that is not a 200 counts as never given. */
export async function timeAnswers(url: string, deliveries: Sent[]): Promise<number[]> {
  const queue = deliveries.values();
  const times: number[] = [];
  const sender = async (): Promise<void> => {
    for (const { body, id } of queue) {
      const start = performance.now();
      const { status } = await deliver(url, 'github', body, { id });
      times.push(status === 200 ? performance.now() - start : Infinity);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, sender));
  return times.sort((a, b) => a - b);
}

export async function timeBareServer(deliveries: Sent[]): Promise<number[]> {
  const server = spawn(process.execPath, ['-e', BARE_SERVER]);
  try {
    const [port] = await once(server.stdout, 'data');
    return await timeAnswers(`http://127.0.0.1:${Number.parseInt(port, 10)}`, deliveries);
  } finally {
    server.kill();
  }
}
