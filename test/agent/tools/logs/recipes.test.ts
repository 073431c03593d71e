import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadRoster } from '../../../../src/agent/definitions/roster.ts';
import { parseConfig } from '../../../../src/config/parse-config.ts';
import { createRepo, writeFiles } from '../../../support/repo.ts';
import { scratch } from '../../../support/scratch.ts';
import { startStandIn } from '../../../support/stand-in.ts';
import { openToolbox } from '../harness.ts';

const root = join(import.meta.dirname, '../../../..');
const [, section] = readFileSync(join(root, 'docs/tools.md'), 'utf8').split('### Sentry, Loki and Prometheus');
const [logs, servers, agentFile] = Array.from(section.matchAll(/^```\w+\n(.*?)^```$/gms), ([, block]) => block);
const config = parseConfig(
  `${servers}projects:\n  shop:\n    repo: .\n    logs:\n${logs.replace(/^/gm, '      ')}`,
  'warroom.yaml',
);
const userDir = scratch();
writeFiles(userDir, { 'agents/backend-doctor.md': agentFile });
const { agents, warnings } = await loadRoster({ builtInDir: root, userDir, mcpServers: config.mcpServers });
const agent = (wanted) => agents.find(({ name }) => name === wanted);

const repo = createRepo(scratch());
repo.commit('Start');
const TOKEN = 'Zq81-read-only-77Kd';
const marker = join(scratch(), 'ran');
const QUERY = `{app="it's"} |= \`touch ${marker}\` $(touch ${marker}); a+b&limit=1 #\\d {since} é`;
const window = { since: '2026-03-01T09:00:00Z', until: '2026-03-01T11:00:00Z' };
const seconds = Date.parse('2026-03-01T10:00:00Z') / 1000;

// The recipe prints each series as one entry with a name of its own, since patterns would hide its numbers.
const series = (status, ...values) => ({
  metric: { status },
  values: values.map((value, n) => [seconds + 240 * n, value]),
});
const stream = (...lines) => ({
  stream: { app: 'shop' },
  values: lines.map((line, n) => [`${seconds + n}000000000`, line]).reverse(),
});
const success = (resultType, result) => ({ status: 'success', data: { resultType, result } });

// Prometheus's answers have the form of a real 2.42's; the others follow their makers' API references.
const SERVICES = {
  sentry: {
    path: '/api/0/organizations/acme/events/',
    params: { query: `project:shop ${QUERY}`, dataset: 'errors' },
    answer: {
      data: [1, 2].map((n) => ({
        timestamp: `2026-03-01T10:00:0${n}+00:00`,
        title: `TypeError: no price for item ${n} with ${TOKEN}`,
        level: 'error',
        release: 'shop@1.4.0',
        issue: 'SHOP-7',
      })),
      meta: { fields: {} },
    },
    shows: ['2× [error] TypeError: no price for item <*>', 'first 2026-03-01T10:00:01Z', 'shop@1.4.0', 'SHOP-7'],
    refusal: { detail: `Parse error for ${TOKEN}` },
  },
  loki: {
    path: '/loki/api/v1/query_range',
    params: { query: QUERY },
    answer: success('streams', [
      stream(`ERROR no price with ${TOKEN}`, '    at total (cart.js:9:1)'),
      stream('{"level":"warn","msg":"slow"}'),
    ]),
    shows: ['1× [error] ERROR no price', ']\n        at total (cart.js:9:1)', '[warn] slow\n  first 2026-03-01T10:00'],
    refusal: Buffer.from(`parse error at line 1, col 1 for ${TOKEN}`),
  },
  prometheus: {
    path: '/api/v1/query_range',
    params: { query: QUERY, step: '240' },
    answer: success('matrix', [
      ...[200, 201, 204, 301, 302, 404].map((status) => series(String(status), '7')),
      series('500', '0', '12.3456789', '+Inf', 'NaN'),
      series(TOKEN, '1'),
    ]),
    shows: [
      'in 8 patterns',
      '{"status":"500"}\n     2026-03-01T10:00:00Z 0\n     2026-03-01T10:04:00Z 12.3457\n     2026-03-01T10:08:00Z +Inf',
    ],
    refusal: { status: 'error', errorType: 'bad_data', error: `1:1: parse error for ${TOKEN}` },
  },
};

test.each(Object.entries(SERVICES))('the recipe for %s', async (source, { path, params, answer, shows, refusal }) => {
  const seen = [];
  const service = await startStandIn(({ url, headers }) => {
    seen.push({ path: url.pathname, token: headers.authorization, ...Object.fromEntries(url.searchParams) });
    return { body: answer };
  });
  onTestFinished(service.close);
  const name = source.toUpperCase();
  const env = { PATH: process.env.PATH, [`${name}_URL`]: service.url, [`${name}_TOKEN`]: TOKEN };
  const project = { logs: config.projects.shop.logs };
  const { ok, refused, list } = await openToolbox(repo, { env, project, grant: agent('frontend-doctor') });

  const text = await ok('query_logs', { source, query: QUERY, ...window });
  expect(seen).toMatchObject([{ path, token: `Bearer ${TOKEN}`, start: window.since, end: window.until, ...params }]);
  for (const part of [...shows, '[redacted]']) expect(text).toContain(part);
  expect(existsSync(marker)).toBe(false);

  service.fail(/GET/, { status: 400, body: refusal });
  const complaint = await refused('query_logs', { source });
  expect(complaint).toMatch(/400 .*parse error/i);
  const offered = JSON.stringify(await list());
  expect(offered).toContain(`${source} (query is in its own language)`);
  expect(text + complaint + offered).not.toContain(TOKEN);
});

test("the recipe for Sentry's MCP server gives it the token, and the doctor its tools beside the usual ones", async () => {
  // In place of the download, `npx` starts a server that can show its environment.
  const server = createRequire(import.meta.url).resolve('@modelcontextprotocol/server-everything/dist/index.js');
  const bin = scratch();
  writeFiles(bin, { npx: `#!/bin/sh\nprintf %s "$SENTRY_ACCESS_TOKEN" > '${bin}/token'\nexec node '${server}'\n` });
  chmodSync(join(bin, 'npx'), 0o755);
  const doctor = agent('backend-doctor');
  const sentry = { ...doctor.mcpServers.sentry, command: join(bin, doctor.mcpServers.sentry.command) };
  const grant = { ...doctor, mcpServers: { sentry } };
  const { ok } = await openToolbox(repo, { env: { SENTRY_TOKEN: TOKEN }, grant });

  expect(warnings).toEqual([]);
  expect(doctor.tools).toEqual(expect.arrayContaining(['edit_file', 'query_logs', 'mcp__sentry']));
  expect(await ok('mcp__sentry__echo', { message: QUERY })).toContain(QUERY);
  expect(readFileSync(join(bin, 'token'), 'utf8')).toBe(TOKEN);
  expect(await ok('mcp__sentry__get-env', {})).toContain('"SENTRY_ACCESS_TOKEN": "[redacted]"');
});
