import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { createRepo, writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';

/** A workspace of a one-commit repository whose checkout also holds the `untracked` files. */
export async function open(settings, { files = { 'a.txt': '' }, untracked = {}, mode, home = scratch() } = {}) {
  const repo = createRepo(scratch());
  const commit = repo.commit('First', files);
  writeFiles(repo.dir, untracked);
  const workspaces = await createWorkspaces(home, repo.dir, settings, mode);
  const workspace = await workspaces.open();
  await workspace.checkout(commit);
  const run = (line, author = 'operator', options = {}) => workspace.run({ line, author }, options);
  return { repo, commit, home, workspaces, workspace, run };
}

/** Another process that answers `hello` on two loopback ports, until the test ends. `prelude` runs in it first. */
export async function listenElsewhere({ argv0 = 'shop', prelude = '' } = {}) {
  const script = `${prelude}
    const listen = () => require('net').createServer((s) => s.on('error', () => {}).end('hello')).listen(0, '127.0.0.1');
    const servers = [listen(), listen()];
    servers[1].on('listening', () => console.log(JSON.stringify(servers.map((one) => one.address().port))));`;
  const child = spawn(process.execPath, ['-e', script], { argv0 });
  onTestFinished(() => child.kill());
  const [port, otherPort] = JSON.parse(await once(child.stdout, 'data'));
  return { port, otherPort, stop: () => child.kill() && once(child, 'exit') };
}
