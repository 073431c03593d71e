import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../src/daemon/ports.ts';
import { createCart, REPRO } from '../support/cart.ts';
import { createWarroom, until } from '../support/warroom.ts';

const { dir } = createCart();

function expectOneSentence({ code, stdout, stderr }, expectedCode, pattern) {
  expect({ code, stdout, lines: stderr.trimEnd().split('\n') }).toEqual({
    code: expectedCode,
    stdout: '',
    lines: [expect.stringMatching(pattern)],
  });
}

describe('bad usage exits with 2 and one sentence', () => {
  test.each([
    ['a missing repository', ['investigate', 'Broken', '--repo', join(dir, 'absent')], /absent/],
    ['an unknown revision', ['investigate', 'Broken', '--repo', dir, '--good', 'v9'], /no revision "v9"/],
    ['an empty complaint', ['investigate', ' ', '--repo', dir, '--json'], /complaint is empty/],
    ['a missing complaint file', ['investigate', '--file', 'absent.md', '--repo', dir], /absent\.md/],
    ['agents that are not JSON', ['investigate', 'Broken', '--repo', dir, '--agents', '{'], /--agents/],
    ['an unknown incident', ['verify', 'nothing'], /incidents list/],
  ])('%s', async (_, args, pattern) => expectOneSentence(await createWarroom().run(...args), 2, pattern));

  test('a bad config, with its key and line', async () => {
    const warroom = createWarroom({ config: 'projects:\n  shop:\n    repo: .\n    tset: npm test\n' });
    expectOneSentence(await warroom.run('investigate', 'Broken'), 2, /warroom\.yaml.*4.*tset/);
  });
});

test('a busy port is named', async () => {
  const squatter = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => squatter.close());
  await once(squatter, 'listening');
  const port = String(squatter.address().port);
  expectOneSentence(await createWarroom().run('serve', '--port', port), 1, new RegExp(`Port ${port} is busy`));
});

test('a complaint made while Temporal is unreachable is kept, and runs at the next start', async () => {
  const warroom = createWarroom({ env: { TEMPORAL_ADDRESS: `127.0.0.1:${await freePort()}` } });
  const refused = await warroom.run('investigate', 'Broken', '--repo', dir, '--repro', REPRO);
  const stderr = refused.stderr.replace(/^ +\d+s +intake +Opened .*\n/, '');
  expectOneSentence({ ...refused, stderr }, 1, /Cannot reach Temporal/);

  delete warroom.env.TEMPORAL_ADDRESS;
  const daemon = await warroom.serve();
  await until(async () => (await warroom.json('incidents', 'list'))[0].finishedAt);
  expect(await warroom.json('incidents', 'list')).toMatchObject([{ verdict: 'validated' }]);
  await daemon.stop();
});

test('an unreachable model is no verdict, and says where it was looked for', async () => {
  const url = `http://127.0.0.1:${await freePort()}/v1`;
  const env = { WARROOM_MODEL: 'compatible/absent', WARROOM_MODEL_URL: url };
  const warroom = createWarroom({ env, config: { limits: { modelAttempts: 1 } } });
  const { code, json, stderr } = await warroom.run('investigate', 'Broken', '--repo', dir, '--json');
  expect({ code, verdict: json.verdict }).toEqual({ code: 1, verdict: 'inconclusive' });
  expect(stderr.trimEnd().split('\n').at(-1)).toContain(url);
});
