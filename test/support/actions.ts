import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { requireProgram } from '../../scripts/conda-programs.js';
import { packageRoot } from '../../src/services/package-root.ts';
import { startEmulatedIssues } from './emulated-issues.ts';
import { startGitHub } from './github.ts';
import { createRepo, writeFiles } from './repo.ts';
import { scratch } from './scratch.ts';

const read = (path) => readFileSync(join(packageRoot(), path), 'utf8');

/** As the manual has them. */
export const [GITHUB_RECIPE, GITLAB_RECIPE] = [...read('docs/ci.md').matchAll(/^```yaml\n([\s\S]*?)^```/gm)].map(
  ([, text]) => text,
);

export const REPOSITORY = { full_name: 'acme/shop', default_branch: 'main' };

export const issueEvent = (number, label = 'needs-warroom') => ({
  action: 'labeled',
  repository: REPOSITORY,
  label: { name: label },
  issue: { number, title: 'A bug', state: 'open', updated_at: '2026-01-01T00:00:00Z' },
});

export const pullEvent = ({ number, branch, head, fork, draft }) => ({
  action: 'synchronize',
  number,
  repository: REPOSITORY,
  pull_request: {
    number,
    draft,
    head: { ref: branch, sha: head, repo: { full_name: fork ? 'visitor/shop' : 'acme/shop' } },
  },
});

export const commentEvent = (issue, body, login = 'maintainer') => ({
  action: 'created',
  repository: REPOSITORY,
  issue,
  comment: { id: 1, body, user: { login } },
});

export const runEvent = (workflow_run) => ({ action: 'completed', repository: REPOSITORY, workflow_run });

/** GitHub as a workflow's own token finds it. With `issues`, that part is `emulate`'s, and `call` reaches it. */
export async function startGitHubForActions(source, { issues = false } = {}) {
  const github = await startGitHub({ source, bot: 'github-actions' });
  onTestFinished(github.close);
  if (!issues) return github;
  const emulator = await startEmulatedIssues();
  onTestFinished(emulator.close);
  const forward = async (_, { method, url, body }) => {
    const { GITHUB_API_URL, GITHUB_TOKEN } = emulator.env;
    const headers = { authorization: `token ${GITHUB_TOKEN}`, 'content-type': 'application/json' };
    const address = GITHUB_API_URL + url.pathname.replace('/api/v3', '') + url.search;
    const response = await fetch(address, { method, headers, body: body.length > 0 ? body : undefined });
    return { status: response.status, body: Buffer.from(await response.arrayBuffer()) };
  };
  github.fail(/\/acme\/shop\/(issues|labels)/, forward, { times: Infinity });
  return { ...github, call: emulator.call };
}

/** Enough of this machine for warroom to find its toolchains and its Temporal. */
export const machineVariables = () => ({
  PATH: process.env.PATH,
  HOME: homedir(),
  XDG_CACHE_HOME: process.env.XDG_CACHE_HOME,
  WARROOM_TEMPORAL_BINARY: process.env.WARROOM_TEMPORAL_BINARY,
});

/** Gives `{ code, log }`. It does not block, since the stand-ins answer from this process. */
export async function runToEnd(program, args, options) {
  const child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const [code] = await once(child, 'close');
  return { code, log };
}

/** act copies an action's folder. This one has the real action.yml, and an entry that runs the real one in place. */
function actionFolder() {
  const folder = scratch();
  const { main } = parse(read('action.yml')).runs;
  const entry = `import(${JSON.stringify(join(packageRoot(), main))});`;
  writeFiles(folder, { 'action.yml': read('action.yml'), [main]: entry });
  return folder;
}

/** Runs the manual's workflow under act, with `inputs` for the action. Gives `{ code, log, outputs, summary, json }`. */
export async function act(github, name, event, { inputs, env = {} } = {}) {
  const [repo, out] = [createRepo(scratch()), scratch()];
  const workflow = parse(GITHUB_RECIPE);
  const { steps } = workflow.jobs.warroom;
  const { uses } = Object.assign(steps[0], { id: 'warroom' }, inputs && { with: inputs });
  steps.push({
    if: 'always()',
    env: { OUT: out, OUTPUTS: `\${{ toJSON(steps.warroom.outputs) }}`, REPORT: `\${{ steps.warroom.outputs.report }}` },
    run: 'echo "$OUTPUTS" > "$OUT/outputs.json" && cp "$REPORT"/* "$OUT"',
  });
  repo.commit('Add warroom', {
    '.github/workflows/warroom.yml': stringify(workflow),
    'event.json': JSON.stringify(event),
  });

  const variables = { GITHUB_API_URL: github.env.GITHUB_API_URL, GITHUB_REPOSITORY: REPOSITORY.full_name, ...env };
  const args = [
    ...[name, '--eventpath=event.json', '--platform=ubuntu-24.04=-self-hosted', '--container-daemon-socket=-'],
    ...['--action-offline-mode', '--no-cache-server', `--action-cache-path=${scratch()}`],
    `--local-repository=${uses}=${actionFolder()}`,
    `--secret=GITHUB_TOKEN=${github.env.GITHUB_TOKEN}`,
    ...Object.entries(variables).map(([key, value]) => `--env=${key}=${value}`),
  ];
  const own = { ...machineVariables(), ACT_DISABLE_VERSION_CHECK: '1', XDG_CONFIG_HOME: scratch() };
  const ended = await runToEnd(requireProgram('act'), args, { cwd: repo.dir, env: own });
  const written = (file) => (existsSync(join(out, file)) ? readFileSync(join(out, file), 'utf8') : 'null');
  const [outputs, json] = ['outputs.json', 'result.json'].map((file) => JSON.parse(written(file)));
  return { ...ended, outputs, json, summary: written('summary.md') };
}
