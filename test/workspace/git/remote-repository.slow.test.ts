import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { withProgress } from '../../../src/workspace/progress.ts';
import { createRepo, gitIn } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

function script(path, body) {
  mkdirSync(join(path, '..'), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
}

async function cloneAndPush(prepare = () => {}) {
  const repo = createRepo(scratch());
  // git counts aloud only what is too much to unpack.
  const head = repo.commit('Many', Object.fromEntries(Array.from({ length: 120 }, (_, n) => [`${n}.txt`, `${n}\n`])));
  const mirror = await Mirror.open(scratch(), repo.dir);
  const target = scratch();
  gitIn(target, 'init', '--bare', '-q');
  prepare({ mirror, target });
  await mirror.fetch();
  const remote = mirror.reach({ url: target });
  return { remote, target, head, pushed: await remote.push(head, 'refs/heads/fix') };
}

async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/shop.git`;
}

test('a slow clone and a slow push show their progress, and quick ones do not', async () => {
  const heard = [];
  const listener = (text) => heard.push(text);
  const clock = vi.spyOn(Date, 'now').mockReturnValue(0);
  await withProgress(listener, cloneAndPush);
  expect(heard).toEqual([]);

  let now = 0;
  clock.mockImplementation(() => (now += 5000));
  await withProgress(listener, cloneAndPush);
  // Which stages are heard depends on how git's output falls into chunks.
  expect(heard).toContainEqual(expect.stringMatching(/^Fetching \S+: \w+ \d+% \(\d+ of \d+\)$/));
  expect(heard).toContainEqual(expect.stringMatching(/^Pushing to \S+: \w+ \d+% \(\d+ of \d+\)$/));
});

test("neither the mirror's hooks nor the operator's run", async () => {
  const ran = join(scratch(), 'ran');
  const { pushed, target, head } = await cloneAndPush(({ mirror }) => {
    const own = scratch();
    for (const hook of ['pre-push', 'reference-transaction']) script(join(mirror.dir, 'hooks', hook), `touch ${ran}`);
    script(join(own, 'pre-push'), `touch ${ran}`);
    writeFileSync(join(own, 'config'), `[core]\nhooksPath = ${own}\n[safe]\nbareRepository = explicit\n`);
    vi.stubEnv('GIT_CONFIG_GLOBAL', join(own, 'config'));
  });
  expect([pushed.ok, gitIn(target, 'rev-parse', 'fix'), existsSync(ran)]).toEqual([true, head, false]);
});

test("a refusal gives the remote's reason, without the progress around it", async () => {
  const { remote, pushed } = await cloneAndPush(({ target }) =>
    script(join(target, 'hooks/pre-receive'), 'echo "Sign your commits" >&2; exit 1'),
  );
  const { name, message } = remote.failure('push', pushed);
  expect(name).toBe('UsageError');
  expect(message).toMatch(
    /refused the push \(\[remote rejected\] \(pre-receive hook declined\) remote: Sign your commits\)/,
  );
});

test('the token reaches the server and is in no argument, and a refusal of it asks for no password', async () => {
  const tokens = [];
  const url = await serve((request, response) => {
    tokens.push(request.headers.authorization);
    response.writeHead(401, { 'www-authenticate': 'Basic realm="git"' }).end();
  });
  const bin = scratch();
  const git = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  script(join(bin, 'git'), `echo "$@" >>${bin}/arguments; exec ${git} "$@"`);
  vi.stubEnv('PATH', `${bin}${delimiter}${process.env.PATH}`);
  const credentials = async () => ({
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: 'http.extraHeader',
    GIT_CONFIG_VALUE_0: 'Authorization: Bearer s3cret',
  });
  const mirror = await Mirror.open(scratch(), url, credentials);
  await expect(mirror.fetch()).rejects.toThrow('terminal prompts disabled');
  expect(tokens).toContain('Bearer s3cret');
  expect(readFileSync(join(bin, 'arguments'), 'utf8')).toContain('ls-remote');
  expect(readFileSync(join(bin, 'arguments'), 'utf8')).not.toContain('s3cret');
});

test('a cancellation ends a transfer that hangs', async () => {
  const stop = new AbortController();
  const mirror = await Mirror.open(scratch(), await serve(() => stop.abort(new Error('Cancelled'))));
  await expect(mirror.fetch(stop.signal)).rejects.toThrow('Cancelled');
});
