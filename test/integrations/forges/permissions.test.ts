import { generateKeyPairSync } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { judgePermissions } from '../../../src/daemon/checks/permissions.ts';
import { connectForge } from '../../../src/integrations/project-forge.ts';
import { createTracker } from '../../../src/integrations/project-tracker.ts';
import { startGitHub } from '../../support/github.ts';
import { startGitLab } from '../../support/gitlab.ts';
import { startJira } from '../../support/jira.ts';
import { startLinear } from '../../support/linear.ts';

const NEEDS = { defaultBranch: 'main', statuses: false, builds: false };

async function start(startService, options) {
  const service = await startService(options);
  onTestFinished(service.close);
  const said = (permissions) => {
    const { status, detail } = judgePermissions('It', permissions);
    return `${status}: ${detail}`;
  };
  const forge = async (needs, env = service.env) =>
    said(await (await connectForge(service.project, env)).permissions({ ...NEEDS, ...needs }));
  const tracker = async (keys) =>
    said(await (await createTracker({ ...service.project, ...keys }, { env: service.env })).permissions());
  const writes = () => service.requests.filter((line) => !line.startsWith('GET '));
  return { ...service, forge, tracker, writes };
}

test("a fine-grained token's reads are probed, and its writes are never called ok", async () => {
  const { forge, token, writes } = await start(startGitHub);
  expect(await forge()).toMatch(/^skipped: Not probed.*Pull requests: read and write/);
  token.refused = ['checks', 'statuses', 'actions'];
  expect(await forge()).toMatch(/^warning: .*Commit statuses: read.*Checks: read.*Actions: read/);
  expect(await forge({ builds: true })).toMatch(/^failed/);
  token.refused = ['collaborators'];
  expect(await forge()).toMatch(/^failed: .*Metadata: read/);
  expect(writes()).toEqual([]);
});

test("a classic token's scopes tell what it may write", async () => {
  const { forge, tracker, token, fail } = await start(startGitHub);
  token.scopes = 'read:org, repo';
  expect(await forge({ statuses: true })).toMatch(/^ok: .*set commit statuses/);
  token.scopes = 'public_repo';
  expect(await forge()).toMatch(/^failed: .*the repo scope/);
  fail(/GET .*\/issues$/, { body: [] });
  expect(await tracker({ tracker: 'github' })).toMatch(/^failed: It does not let warroom write issues/);
});

test("an App's permissions are read from its token, and only those in use count", async () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const permissions = { pull_requests: 'write', statuses: 'read' };
  const { forge, env } = await start(startGitHub, { app: { id: 7, publicKey, permissions } });
  const asApp = {
    ...env,
    GITHUB_APP_ID: '7',
    GITHUB_APP_PRIVATE_KEY: privateKey.export({ type: 'pkcs8', format: 'pem' }),
  };
  expect(await forge({}, asApp)).toMatch(/^ok/);
  expect(await forge({ statuses: true }, asApp)).toMatch(/^failed: .*Commit statuses: read and write/);
});

test('an outage is no refusal', async () => {
  const { forge, fail } = await start(startGitHub);
  fail(/check-runs/, { status: 502 });
  await expect(forge()).rejects.toThrow(/502/);
});

test('GitLab needs a role and a scope', async () => {
  const { forge, tracker, roles, scopes, fail, writes } = await start(startGitLab);
  expect(await forge()).toMatch(/^ok/);
  fail(/personal_access_tokens/, { status: 401 });
  expect(await forge()).toMatch(/^skipped: .*api scope/);
  roles[1] = 20;
  expect(await forge()).toMatch(/^failed: .*Developer role/);
  expect(await tracker({ tracker: 'gitlab' })).toMatch(/^ok/);
  scopes[0] = 'read_api';
  expect(await tracker({ tracker: 'gitlab' })).toMatch(/^failed: .*api scope/);
  expect(writes()).toEqual([]);
});

test('Jira names the permission that its scheme lacks, and Linear tells only of reads', async () => {
  const jira = await start(startJira);
  expect(await jira.tracker({ jira: 'SHOP' })).toMatch(/^ok/);
  jira.fail(/mypermissions/, { body: { permissions: { TRANSITION_ISSUES: { havePermission: false } } } });
  expect(await jira.tracker({ jira: 'SHOP' })).toMatch(/^failed: .*"Transition issues"/);
  expect(jira.writes()).toEqual([]);
  const linear = await start(startLinear);
  expect(await linear.tracker({ linear: 'ENG' })).toMatch(/^skipped: .*write issues.*lets warroom read issues/);
});
