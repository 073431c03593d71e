import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { inlineLayer } from '../../src/agent/definitions/layers.ts';
import { projectAgentFiles } from '../../src/agent/definitions/project-files.ts';
import { parseConfig } from '../../src/config/parse-config.ts';
import * as limits from '../../src/domain/limits.ts';
import { parseIncidentRequest } from '../../src/domain/request.ts';
import { parseReviewRequest } from '../../src/domain/review/request.ts';
import { reproductionIn } from '../../src/evidence/ticket-reproduction.ts';
import { locateFiles } from '../../src/incident/use-cases/locate.ts';
import { parseComplaint } from '../../src/text/complaint.ts';
import { splitFrontMatter } from '../../src/text/front-matter.ts';
import { parseYaml, yamlValue } from '../../src/text/parse-yaml.ts';
import { fetchAtMost } from '../../src/text/read-at-most.ts';
import { readUserStream } from '../../src/text/read-user-text.ts';
import { gitLabJobs } from '../../src/workspace/ci/ci-files.ts';
import { Mirror } from '../../src/workspace/git/mirror.ts';
import { answering, ask, MODELS, serve } from '../agent/models/endpoint-fixture.ts';
import { startBackend } from '../support/backend.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { deliver } from '../support/webhooks.ts';

const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const refusal = (pattern) => expect.objectContaining({ name: 'UsageError', message: expect.stringMatching(pattern) });

function* endless() {
  const chunk = Buffer.alloc(2 ** 20, ' ');
  while (true) yield chunk;
}

const serveEndlessly = () => serve((response) => void Readable.from(endless()).pipe(response));

describe('YAML', () => {
  const read = (text) => yamlValue(parseYaml(text, 'It', { merge: true }));
  const doubling = (use) =>
    ['a0: &a0 {x: 1}', ...times(40, (n) => `a${n + 1}: &a${n + 1} ${use(`*a${n}`)}`)].join('\n');

  test.each([
    ['length', `a: ${'x'.repeat(limits.MAX_YAML_CHARACTERS)}`, /characters: shorten it/],
    ['nesting', `a: ${nested(limits.MAX_NESTING)}`, /levels deep/],
    ['nesting that would fill the stack', `a: ${nested(5000)}`, /levels deep/],
    ['nesting through aliases', `a: &a ${nested(60)}\nb: ${'['.repeat(60)}*a${']'.repeat(60)}`, /levels deep/],
    ['aliases of aliases', doubling((alias) => `[${alias}, ${alias}]`), /aliases written out/],
    ['merges of merges', doubling((alias) => `{<<: [${alias}, ${alias}]}`), /aliases written out/],
    ['aliases of a long text', `a: &a ${'x'.repeat(100_000)}\nb: [${times(101, () => '*a')}]`, /aliases written out/],
    ['many aliases', `a: &a 1\nb: [${times(limits.MAX_YAML_ALIASES, () => '*a')}]`, /anchors and aliases/],
    ['an alias of itself', 'a: &a [*a, *a]', /inside its own anchor/],
  ])('is refused for %s', (_, text, pattern) => {
    expect(() => parseConfig(text, 'warroom.yaml')).toThrow(refusal(pattern));
  });

  test('within the limits reads as the library reads it', () => {
    expect(read(nested(limits.MAX_NESTING))).toEqual(JSON.parse(nested(limits.MAX_NESTING)));
    fc.assert(
      fc.property(fc.jsonValue({ maxDepth: 3 }), (value) => {
        const text = stringify({ first: value, again: value });
        expect(read(text)).toEqual(parse(text));
      }),
    );
  });

  test('may share one anchor among hundreds of projects', () => {
    const projects = times(300, (n) => `  p${n}: {<<: *usual, repo: /p${n}}`).join('\n');
    const config = parseConfig(`projects:\n  first: &usual {repo: /first, test: make}\n${projects}`, 'warroom.yaml');
    expect(config.projects.p299).toMatchObject({ repo: '/p299', test: 'make' });
  });

  test('in front matter is plain text beyond the limits', () => {
    expect(splitFrontMatter('---\nname: ours\ntools: &a [*a]\n---\n').data).toEqual({ name: 'ours', tools: '&a [*a]' });
    const long = `---\n${'a: b\n'.repeat(limits.MAX_FRONT_MATTER_CHARACTERS / 5 + 1)}---\n`;
    expect(splitFrontMatter(long)).toEqual({ data: {}, body: long });
  });

  test('for CI cannot hang a review by aliases or by templates', () => {
    expect(gitLabJobs(`test:\n  script: &s [${times(12, () => '*s')}]`)).toEqual([]);
    const parents = (level) => times(12, (n) => `.t${level}-${n}`);
    const templates = times(9, (level) => parents(level).map((name) => `${name}: {extends: [${parents(level + 1)}]}`));
    const file = [...templates.flat(), '.t9-0: {script: make}', `test: {extends: [${parents(0)}]}`].join('\n');
    expect(gitLabJobs(file)).toMatchObject([{ name: 'test', steps: [{ script: 'make' }] }]);
  });
});

test('JSON that is nested too deep is refused at each way in', async () => {
  const { url, api } = await startBackend({});
  const deep = `{"title": ${nested(50_000)}}`;
  const error = expect.stringMatching(/levels deep: flatten it/);
  expect(await api('POST', '/tickets', deep)).toEqual({ status: 400, body: { error } });
  expect(await deliver(url, 'github', deep)).toEqual({ status: 400, error });
  expect(() => inlineLayer(deep)).toThrow(refusal(/levels deep/));
  expect([0, 1].map((more) => limits.nestsTooDeep(JSON.parse(nested(limits.MAX_NESTING + more))))).toEqual([
    false,
    true,
  ]);
});

test.each([
  ['complaint', limits.MAX_COMPLAINT_CHARACTERS, parseIncidentRequest],
  ['repro', limits.MAX_VALUE_CHARACTERS, (fields) => parseIncidentRequest({ complaint: 'Broken', ...fields })],
  ['agents', limits.MAX_AGENTS_CHARACTERS, (fields) => parseIncidentRequest({ complaint: 'Broken', ...fields })],
  ['base', limits.MAX_VALUE_CHARACTERS, parseReviewRequest],
  ['agents', limits.MAX_AGENTS_CHARACTERS, parseReviewRequest],
])("a request's %s may have %i characters, and no more", (key, limit, parseRequest) => {
  expect(parseRequest({ [key]: 'x'.repeat(limit) })[key]).toHaveLength(limit);
  expect(() => parseRequest({ [key]: 'x'.repeat(limit + 1) })).toThrow(refusal(`${key} .*over ${limit} characters; `));
});

test('locate refuses a complaint over the limit before it fetches anything', async () => {
  const report = 'x'.repeat(limits.MAX_COMPLAINT_CHARACTERS + 1);
  await expect(locateFiles({ services: {} }, { report })).rejects.toThrow(refusal(/over 200000 characters: keep/));
});

test('endless input is refused', async () => {
  await expect(readUserStream(Readable.from(endless()), 'Standard input')).rejects.toThrow(/^Standard input is larger/);
});

test("a ticket's reproduction is left out with a warning if it is too long, but its output may be long", () => {
  const warnings = [];
  const commandIn = (block) => reproductionIn(`\`\`\`repro\n${block}\n\`\`\``, (text) => warnings.push(text))?.command;
  expect(commandIn(`$ make\n${'output\n'.repeat(20_000)}`)).toBe('make');
  expect(commandIn(`$ make ${'\\\n'.repeat(90_000)}`)).toBeUndefined();
  expect(commandIn('x'.repeat(limits.MAX_VALUE_CHARACTERS + 1))).toBeUndefined();
  expect(warnings).toEqual(times(2, () => expect.stringMatching(/is not run: commit it/)));
});

test('a complaint that is one long fence is read like any other', () => {
  const text = `${'~'.repeat(limits.MAX_COMPLAINT_CHARACTERS - 1)}\``;
  expect(reproductionIn(parseComplaint(text, 'It').complaint)).toBeNull();
});

test("a repository's files and agents are read only up to their limits", async () => {
  const repo = createRepo(scratch());
  const half = 'x'.repeat(limits.MAX_PROJECT_AGENT_BYTES / 2);
  const full = repo.commit('Full', { '.warroom/a.md': half, '.warroom/b.md': half });
  const large = repo.commit('Large', { '.warroom/c.md': 'x', dump: Buffer.alloc(limits.MAX_FILE_BYTES + 1) });
  const files = times(limits.MAX_PROJECT_AGENT_FILES, (n) => [`.warroom/${n}.md`, '']);
  const many = repo.commit('Many', Object.fromEntries(files));
  const mirror = await Mirror.open(scratch(), repo.dir);
  await mirror.fetch();

  expect(await projectAgentFiles(mirror, full)).toHaveLength(2);
  await expect(projectAgentFiles(mirror, large)).rejects.toThrow(refusal(/c\.md.* over 2 MiB: keep only/));
  await expect(projectAgentFiles(mirror, many)).rejects.toThrow(refusal(/over 500 Markdown files/));
  expect(await mirror.readFile(large, 'dump')).toBeNull();
});

describe('a model', () => {
  const rejected = (pattern) => ({ kind: 'rejected', message: expect.stringMatching(pattern) });

  async function askFor(count, json) {
    const tool_calls = times(count, (n) => ({ id: `c${n}`, function: { name: 'read_file', arguments: json } }));
    const { url } = await answering(200, { choices: [{ message: { tool_calls }, finish_reason: 'tool_calls' }] });
    return ask('compatible/local', url);
  }

  test.each(MODELS)('%s that answers without end is cut off, and not asked again', async (model) => {
    await expect(ask(model, (await serveEndlessly()).url)).rejects.toMatchObject(rejected(/over 10 MiB: choose/));
  });

  test('may make only so many calls, nested only so deep', async () => {
    expect((await askFor(limits.MAX_CALLS_PER_ANSWER, '{}')).calls).toHaveLength(limits.MAX_CALLS_PER_ANSWER);
    await expect(askFor(limits.MAX_CALLS_PER_ANSWER + 1, '{}')).rejects.toMatchObject(rejected(/over 100 tool calls/));
    await expect(askFor(1, `{"path": ${nested(limits.MAX_NESTING)}}`)).rejects.toMatchObject(rejected(/levels deep/));
  });
});

test('an answer within its limit keeps its status, headers and address', async () => {
  const { url } = await answering(429, 'full', { 'retry-after': '7' });
  const post = (limit) => fetchAtMost(limit, () => new Error('Too large.'))(url, { method: 'POST', body: '{}' });
  const response = await post('"full"'.length);
  expect([response.status, response.headers.get('retry-after'), response.url]).toEqual([429, '7', `${url}/`]);
  expect(await response.json()).toBe('full');
  await expect(post('"full"'.length - 1)).rejects.toThrow('Too large.');
});
