import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadSettings } from '../../../src/config/settings.ts';
import { ensureIncident } from '../../../src/incident/intake.ts';
import { closeSweep } from '../../../src/intake/sweep/close.ts';
import { readInboxFile } from '../../../src/intake/sweep/inbox-files.ts';
import { openSweep } from '../../../src/intake/sweep/tick.ts';
import { settleUnit, takeUnit } from '../../../src/intake/sweep/units.ts';
import { Projects } from '../../../src/services/projects.ts';
import { localFiles } from '../../../src/store/shared/files.ts';
import { openStore } from '../../../src/store/store.ts';
import { outsideCode, toHtml } from '../../render/hostile.ts';
import { createCart, REPRO } from '../../support/cart.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const repo = createCart().dir;
const TRACE = 'TypeError: no items\n    at total (/srv/shop/cart.js:3:11)';

/** The sweep's steps on a real store and repository. Each incident is opened, and then ends at once. */
async function createSweeper(config = { projects: { shop: { repo } } }) {
  const cwd = scratch();
  writeFiles(cwd, { 'warroom.yaml': JSON.stringify(config) });
  const settings = await loadSettings({ WARROOM_HOME: cwd }, cwd);
  const store = await openStore({ file: join(cwd, 'warroom.db') });
  onTestFinished(() => store.close());
  const log = pino({ level: 'silent' });
  const services = {
    settings,
    store,
    files: localFiles,
    projects: new Projects(settings, store),
    log,
    redact: (text) => text,
  };
  const inbox = join(settings.wikiDir, 'incidents', '_inbox');
  let ticks = 0;

  async function run(unit) {
    const { incident } = await ensureIncident(services, { ...unit, id: unit.request.id });
    await store.incidents.finish(incident.id, new Date().toISOString(), { verdict: 'inconclusive' });
    return { outcome: 'ran', incidentId: incident.id };
  }

  /** Takes all that `source` has. */
  async function drain(source, { request = {}, start = run } = {}) {
    const sweepId = `sweep-${++ticks}`;
    await openSweep(services, request, sweepId);
    const units = [];
    for (let position = 0; ; position++) {
      const unit = await takeUnit(services, { sweepId, position }, source);
      if (!unit) break;
      expect(await takeUnit(services, { sweepId, position }, source)).toEqual(unit);
      units.push(unit);
      await settleUnit(services, { sweepId, position }, await start(unit));
    }
    const result = await closeSweep(services, sweepId);
    return { ...result, units, names: result.taken.map(({ name }) => name), page: readFileSync(result.audit, 'utf8') };
  }

  async function file(title, { project = 'shop', status, ...fields } = {}) {
    const creator = { name: 'reporter', kind: 'person' };
    const ticket = { key: title, title, body: '', kind: 'bug', priority: 'none', labels: [], creator, ...fields };
    const { id } = await store.tickets.ensure(project, ticket);
    if (status) await store.tickets.update(id, { status });
    return id;
  }

  return { services, inbox, drain, file, drop: (files) => writeFiles(inbox, files) };
}

describe('the inbox', () => {
  test('is taken oldest first, once for each content, and is never written to', async () => {
    const { drop, drain, inbox } = await createSweeper();
    const files = { 'fresh.md': 'Fresh', '2020-01-02-late.md': 'Late', '2020-01-01 Early bird.md': '```\nEarly \n```' };
    drop({ ...files, '.hidden.md': 'No', 'fresh.md~': 'No', 'README.md': 'No', 'old/a.md': 'No' });
    const before = readdirSync(inbox);
    const first = await drain('inbox');
    expect(first.units.map(({ request }) => request.slug)).toEqual(['early-bird', 'late', 'fresh']);
    expect(readdirSync(inbox)).toEqual(before);

    drop({ 'fresh.md': Buffer.from('\uFEFFFresh\r\n', 'utf16le'), '2020-01-01 Early bird.md': '```\nEarly\n```' });
    expect(await drain('inbox')).toMatchObject({ outcome: 'empty', problems: [] });
    drop({ '2020-01-02-late.md': 'Later' });
    expect((await drain('inbox')).names).toEqual(['2020-01-02-late.md']);
  });

  test.each([
    ['a byte-order mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', (text) => Buffer.from(text, 'utf16le').swap16()],
    ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
    ['decomposed accents', (text) => text.normalize('NFD')],
    ['sloppy front matter', (text) => `\n${text.replace('ticket: "#12"\n---', 'Ticket:#12  \n')}`],
  ])('reads the same with %s', async (_, save) => {
    const dir = scratch();
    writeFiles(dir, { 'a.md': save('---\nticket: "#12"\n---\nThe café total is wrong\n') });
    expect(await readInboxFile(join(dir, 'a.md'))).toEqual({ ticket: '#12', complaint: 'The café total is wrong' });
  });

  test('passes over a file whose ticket is done, cancelled, blocked or running', async () => {
    const { drop, drain, file, services } = await createSweeper();
    for (const status of ['done', 'cancelled', 'blocked', 'in_review', 'in_progress']) {
      drop({ [`${status}.md`]: `---\nticket: ${(await file(status, { status })).toLowerCase()}\n---\nWrong total` });
    }
    await ensureIncident(services, { request: { ticket: 'WR-5' }, id: 'running', workflowId: 'running' });
    const { names, page } = await drain('inbox');
    expect(names).toEqual(['in_review.md']);
    expect(page).toContain('`blocked.md`: **Not picked.** Its ticket, WR-3, is blocked.');
    expect(page).toContain('It waits for the incident that is running for WR-5.');
  });

  test('reports each file that it cannot use, and goes on', async () => {
    const { drop, drain, inbox } = await createSweeper({ projects: { shop: { repo }, blog: { repo } } });
    const of = (project) => `---\nproject: ${project}\n---\nWrong total`;
    drop({ 'binary.md': Buffer.alloc(99, 1), 'empty.md': '---\nproject: shop\n---\n', 'nameless.md': 'Wrong' });
    drop({ 'typo.md': of('shpo'), 'good.md': of('Blog'), 'other.md': of('shop') });
    symlinkSync('nowhere', join(inbox, 'link.md'));
    const { taken, problems } = await drain('inbox', { request: { project: 'blog' } });
    expect(taken).toMatchObject([{ name: 'good.md', project: 'blog' }]);
    const causes = ['not a text file', 'does not exist', 'names no project', 'did you mean `shop`'];
    expect(problems.toSorted()).toEqual(causes.map((cause) => expect.stringContaining(cause)));
    const whole = await drain('inbox');
    expect([whole.names, whole.problems.join()]).toEqual([['other.md'], expect.stringContaining('It is empty')]);
    expect(await drain('inbox')).toMatchObject({ outcome: 'failed' });
  });

  test("takes a file's project from its ticket's key", async () => {
    const { drop, drain } = await createSweeper({ projects: { shop: { repo }, app: { repo, linear: 'ENG' } } });
    drop({ 'a.md': 'ticket: ENG-7\n\nWrong total' });
    const { page } = await drain('inbox', { request: { project: 'shop' } });
    expect(page).toContain('It is for app, which this tick does not cover.');
  });

  test('gives up on a file that three ticks could not start, until it is edited', async () => {
    const { drop, drain } = await createSweeper();
    drop({ 'a.md': 'Wrong total' });
    const start = () => ({ outcome: 'failed', cause: 'The repository is away.' });
    for (let tick = 0; tick < 3; tick++) expect((await drain('inbox', { start })).units).toHaveLength(1);
    const { units, problems } = await drain('inbox');
    expect([units, problems]).toEqual([[], [expect.stringContaining('edit it to try again. The repository is away.')]]);
    drop({ 'a.md': 'Wrong total, still' });
    expect((await drain('inbox')).names).toEqual(['a.md']);
  });
});

test('projects take turns at the labelled queue, and a broken one holds up no other', async () => {
  const gone = join(scratch(), 'gone');
  const projects = { shop: { repo }, blog: { repo }, docs: { repo, jira: 'DOC' }, gone: { repo: gone } };
  const { file, drain } = await createSweeper({ projects });
  const labels = ['needs-warroom'];
  const low = await file('Low', { labels, priority: 'low' });
  const high = await file('High', { labels, priority: 'high' });
  const blog = await file('Blog', { labels, project: 'blog' });
  await file('Blocked', { labels, status: 'blocked' });
  await file('Stray', { labels, project: 'unknown' });
  await file('Not labelled');
  const { names, problems } = await drain('labelled');
  expect(names).toEqual([high, blog, low]);
  expect(problems.toSorted()).toEqual([
    expect.stringContaining('Project gone was left out'),
    expect.stringContaining('The tickets of docs could not be listed'),
    expect.stringContaining('its project, unknown, is unknown'),
  ]);
});

test('without a model the backlog gives only bugs with evidence, once, and the audit has a line for each', async () => {
  const { file, drain } = await createSweeper();
  const traced = await file('Crash', { body: TRACE });
  const reproduced = await file('Wrong total', { body: `\`\`\`repro\n${REPRO}\n\`\`\``, priority: 'high' });
  await file('Feels slow\n# <script>@all</script>');
  await file('Add coupons', { kind: 'feature', body: TRACE });
  const { names, page } = await drain('backlog');
  expect(names).toEqual([reproduced, traced]);
  expect(page.match(/^- `WR-\d`.*\*\* \w.*\.$/gm)).toHaveLength(4);
  expect(outsideCode(toHtml(page))).not.toMatch(/<script|@all/);

  const again = await drain('backlog');
  expect(again.outcome).toBe('empty');
  expect(again.page.match(/It was attempted, and has not changed since/g)).toHaveLength(2);
});
