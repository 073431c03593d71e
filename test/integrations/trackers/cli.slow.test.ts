import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startJira } from '../../support/jira.ts';
import { writeFiles } from '../../support/repo.ts';
import { createWarroom } from '../../support/warroom.ts';

test('with no config, a ticket is filed, labelled, shown and closed', async () => {
  const { run, json, cwd } = createWarroom();
  writeFiles(cwd, { 'body.md': Buffer.from('\uFEFFThe café total\r\nis \u001b[2Jwrong\r\n', 'utf16le') });
  const filed = await json('tickets', 'create', 'Wrong', 'total', '--file', join(cwd, 'body.md'), '--priority', 'high');
  expect(filed).toMatchObject({ id: 'WR-1', title: 'Wrong total', kind: 'bug', priority: 'high', attempts: [] });

  const labelled = await run('tickets', 'label', 'wr-1', 'Needs-Warroom');
  expect(labelled.stdout).toMatch(/Labels +needs-warroom[\s\S]*The café total\nis /);
  expect(labelled.stdout).not.toContain('\u001b');
  expect(labelled.stderr).toContain('warroom investigate --ticket WR-1');

  expect(await json('tickets', 'close', 'WR-1', '--cancel')).toMatchObject({ status: 'cancelled' });
  expect((await run('tickets', 'list', '--all')).stdout).toMatch(/WR-1 +default +cancelled +bug +high +0/);
  expect(await json('tickets', 'reopen', 'WR-1')).toMatchObject({ status: 'open' });
});

test("a list spans the projects' trackers, and a key finds its own project", async () => {
  const jira = await startJira();
  onTestFinished(jira.close);
  const projects = { shop: { repo: 'https://git.test/shop', jira: 'SHOP' }, blog: { repo: 'https://git.test/blog' } };
  const { run, json } = createWarroom({ env: jira.env, config: { projects } });
  for (const project of Object.keys(projects)) await json('tickets', 'create', 'Broken', '--project', project);
  expect(await json('tickets', 'list')).toMatchObject([
    { id: 'WR-1', project: 'blog' },
    { id: 'SHOP-1', project: 'shop' },
  ]);
  // The sweep passes over a task, so it must not be promised.
  const task = await run('tickets', 'create', 'Tidy', '--project=blog', '--kind=task', '--label=needs-warroom');
  expect(task.stderr).toContain('start "warroom serve" and label WR-2 again');
  expect(await json('tickets', 'show', 'shop-1')).toMatchObject({ url: `${jira.url}/browse/SHOP-1` });
  expect(await run('tickets', 'create', 'Broken')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--project'),
  });
});

test.each([
  [['show', 'WR-9'], 'There is no ticket "WR-9": "warroom tickets list" shows their ids.'],
  [['create', 'Broken', '--label', 'a,b'], '"a,b" cannot be a label'],
])('tickets %j is refused in one line', async (args, message) => {
  const { code, stdout, stderr } = await createWarroom().run('tickets', ...args);
  expect([code, stdout, stderr.trim().split('\n')]).toEqual([2, '', [expect.stringContaining(message)]]);
});
