import { spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { commitEnvironment } from '../../../src/workspace/commit/ensure-commit.ts';
import { findSignIn } from '../../../src/workspace/environment/sign-in.ts';
import { overlay } from '../../../src/workspace/git/trees.ts';
import { findToolchains } from '../../../src/workspace/sandbox/toolchains.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';
import { open } from './harness.ts';
import { startRegistry, TOKEN } from './private-registry.ts';

const NPM_PROJECT = { 'package.json': '{"dependencies": {"@acme/tea": "1.0.0"}}' };
const NPM_INSTALL = 'npm install --no-audit --no-fund';
const USE_NPM = ['node -p "require(\'@acme/tea\')"', 'green'];
const npmrc = ({ origin, host }, token = TOKEN) =>
  `@acme:registry=${origin}/npm/\n//${host}/npm/:_authToken=${token}\n`;
const PIP = {
  files: { 'requirements.txt': 'tea\n' },
  setup: 'python3 -m pip install --no-input --target .venv -r requirements.txt',
  use: ['PYTHONPATH=.venv python3 -m tea', 'green'],
};
const netrc = (machine) =>
  `machine other.test login me password another-4711\nmachine ${machine} login me password ${TOKEN}\n`;

const CASES = {
  'npm, with a scope in ~/.npmrc': (registry) => ({
    home: { '.npmrc': npmrc(registry, `\${ACME_TOKEN}`) },
    variables: { ACME_TOKEN: TOKEN },
    files: NPM_PROJECT,
    setup: NPM_INSTALL,
    use: USE_NPM,
  }),
  "npm, with a variable that the repository's .npmrc asks for": (registry) => ({
    variables: { NPM_TOKEN: TOKEN },
    files: { ...NPM_PROJECT, '.npmrc': npmrc(registry, `\${NPM_TOKEN}`) },
    allowHosts: [registry.host],
    setup: NPM_INSTALL,
    use: USE_NPM,
  }),
  "pip, with a password in the index's URL": ({ host }) => ({
    ...PIP,
    home: { '.config/pip/pip.conf': `[global]\nindex-url = http://me:${TOKEN}@${host}/simple\n` },
  }),
  'pip, with a .netrc': ({ origin }) => ({
    ...PIP,
    home: { '.netrc': netrc('127.0.0.1') },
    variables: { PIP_INDEX_URL: `${origin}/simple` },
  }),
  'Go, with a .netrc': ({ origin, host, certFile }) => ({
    home: {
      '.netrc': netrc(host),
      '.config/go/env': `GOPROXY=${origin}/go\nGONOSUMDB=example.test\nGOFLAGS=-tags=mine\n`,
    },
    variables: { SSL_CERT_FILE: certFile },
    files: { 'go.mod': 'module shop\n\ngo 1.18\n\nrequire example.test/tea v1.0.0\n' },
    env: { GOFLAGS: '-trimpath' },
    setup: 'go mod download example.test/tea',
    use: ['go list example.test/tea && go env GOFLAGS', /^example.test\/tea\n-tags=mine .*-count=1.* -trimpath$/m],
  }),
  'Cargo, with its credentials.toml': ({ origin }) => ({
    home: {
      '.cargo/config.toml': `[registries]\nacme-corp = { index = "sparse+${origin}/cargo/" }\n`,
      '.cargo/credentials.toml': `[registries.acme-corp]\ntoken = "${TOKEN}"\n`,
    },
    files: {
      'Cargo.toml':
        '[package]\nname = "shop"\nversion = "1.0.0"\n[dependencies]\ntea = { version = "1", registry = "acme-corp" }\n',
      'src/lib.rs': '',
    },
    setup: 'cargo fetch',
    use: ['cargo tree', 'tea v1.0.0'],
  }),
  'Maven, with a mirror in its settings.xml': ({ origin }) => ({
    home: {
      '.m2/settings.xml': `<?xml version="1.0"?><settings xmlns="http://maven.apache.org/SETTINGS/1.0.0">
        <localRepository>/nowhere</localRepository><!-- <password>${TOKEN}</password> -->
        <servers><server><id>acme</id><username>me</username><password>${TOKEN}</password></server></servers>
        <mirrors><mirror><id>acme</id><mirrorOf>*</mirrorOf><url>${origin}/maven</url></mirror></mirrors>
        <profiles><profile><id>sign</id><properties><gpg.passphrase>${TOKEN}</gpg.passphrase></properties></profile></profiles>
      </settings>`,
    },
    files: {
      'pom.xml':
        '<project><modelVersion>4.0.0</modelVersion><parent><groupId>acme</groupId><artifactId>tea</artifactId><version>1</version></parent><artifactId>shop</artifactId></project>',
    },
    setup: 'mvn --batch-mode validate',
    use: ['mvn --batch-mode --offline validate', 'BUILD SUCCESS'],
  }),
};

const toolchains = findToolchains(process.env, homedir()).env;

function beUser({ home = {}, variables = {} }) {
  const folder = scratch();
  writeFiles(folder, home);
  for (const [name, value] of Object.entries({ ...toolchains, HOME: folder, ...variables })) vi.stubEnv(name, value);
}

const filesWithToken = (folder) => spawnSync('grep', ['-rlF', TOKEN, folder], { encoding: 'utf8' }).stdout;

beforeEach(() => {
  const settings = /^(npm_config_|https?_proxy$|PIP_|UV_|GO(PROXY|FLAGS|ENV)$|CARGO_HOME|XDG_CONFIG_HOME)/i;
  for (const name of Object.keys(process.env).filter((name) => settings.test(name))) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

it.each(Object.keys(CASES))('installs a private package, and keeps no token: %s', async (name) => {
  const { files, use, home, variables, ...settings } = CASES[name](await startRegistry({ tls: name.startsWith('Go') }));
  beUser({ home, variables });
  const opened = await open(settings, { files });
  expect(await opened.workspace.setUp()).toBe(null);
  expect((await opened.run(use[0], 'model')).output).toMatch(use[1]);
  expect((await opened.run('env')).output).not.toContain(TOKEN);
  expect(filesWithToken(opened.home)).toBe('');
});

it('signs in with the sandbox off too', async () => {
  beUser({ home: { '.npmrc': npmrc(await startRegistry()) } });
  const { workspace, run } = await open({ setup: NPM_INSTALL }, { files: NPM_PROJECT, mode: 'off' });
  expect(await workspace.setUp()).toBe(null);
  expect((await run(USE_NPM[0])).output).toBe('green\n');
});

it('redacts a token from the output of set-up, and erases it from what set-up wrote', async () => {
  beUser({ home: { '.npmrc': npmrc(await startRegistry()) } });
  const setup = 'mkdir node_modules; cat $npm_config_userconfig | tee node_modules/a ~/b "$npm_config_cache"; exit 1';
  const { workspaces, commit, home } = await open({ setup }, { files: NPM_PROJECT });
  const workspace = await workspaces.open('trusted');
  await workspace.checkout(commit);
  expect((await workspace.setUp()).output).toContain('_authToken=[redacted]');
  expect((await workspace.run({ line: 'cat node_modules/a', author: 'operator' })).output).toContain('_authToken=xxx');
  expect(filesWithToken(home)).toBe('');
});

it("signs in for no model's change and no outsider's, and says so", async () => {
  beUser({ home: { '.npmrc': npmrc(await startRegistry()) } });
  const setup = 'if [ -n "$npm_config_userconfig" ]; then echo signed in; else echo 401; fi; exit 1';
  const { workspaces, workspace, repo, commit } = await open({ setup }, { files: NPM_PROJECT });
  const outputAt = async (factory, ...source) => {
    const other = await factory.open();
    await other.checkout(...source);
    return (await other.setUp()).output;
  };
  const withheld = /^401\n.*signed in to no registry/;
  const { mirror } = workspaces;
  const changed = await overlay(mirror, commit, [{ path: 'prepare.js', content: '' }]);
  const byWarroom = await mirror.value(['commit-tree', '-p', commit, '-m', 'Fix', changed], {
    env: commitEnvironment({ date: '2026-01-01' }),
  });
  expect(await outputAt(workspaces, commit)).toBe('signed in\n');
  expect(await outputAt(workspaces, commit, changed)).toMatch(withheld);
  expect(await outputAt(workspaces, byWarroom)).toMatch(withheld);
  expect(await outputAt(await createWorkspaces(scratch(), repo.dir, { setup, untrusted: true }), commit)).toMatch(
    withheld,
  );

  // With manifests of its own, a branch cannot be set up from the default branch.
  const bumped = await overlay(mirror, commit, [{ path: 'package.json', content: '{"dependencies": {}}' }]);
  const person = ['-c', 'user.name=Dev', '-c', 'user.email=dev@example.com'];
  const branch = await mirror.value([...person, 'commit-tree', '-p', commit, '-m', 'Drop tea', bumped]);
  expect(await outputAt(workspaces, branch)).toBe('signed in\n');
  await workspace.checkout(branch);
  await workspace.run({ line: 'touch ~/.profile', author: 'model' });
  expect((await workspace.setUp()).output).toMatch(withheld);
  const edited = await workspaces.open();
  await edited.checkout(branch);
  writeFiles(edited.workTree.root, { 'node_modules/.bin/tool': '' });
  await edited.workTree.snapshot(['node_modules']);
  expect((await edited.setUp()).output).toMatch(withheld);
});

it("gives a model's change the private packages of its commit, even if set-up has to run again for it", async () => {
  beUser({ home: { '.npmrc': npmrc(await startRegistry()) } });
  const setup = `${NPM_INSTALL} && cp tea.js built.js`;
  const { workspaces, workspace, commit, run } = await open({ setup }, { files: { ...NPM_PROJECT, 'tea.js': '' } });
  const fix = [{ path: 'tea.js', content: 'console.log(require("@acme/tea"))' }];
  await workspace.checkout(commit, await overlay(workspaces.mirror, commit, fix));
  expect(await workspace.setUp()).toBe(null);
  expect((await run('node built.js', 'model')).output).toBe('green\n');
});

it('says which sign-ins it does not pass on', async () => {
  beUser({
    home: {
      '.npmrc': `//registry.npmjs.org/:_authToken=${TOKEN}`,
      '.netrc': netrc('git.acme.test'),
      '.cargo/config.toml': `token = ${TOKEN}`,
      '.m2/settings.xml':
        '<settings><servers><server><id>releases</id><password>x</password></server></servers></settings>',
    },
    variables: { GOPRIVATE: 'git.acme.test/shop,*.acme.test' },
  });
  const files = {
    ...NPM_PROJECT,
    '.npmrc': `//x.test/:_authToken=\${AWS_SECRET}`,
    'go.mod': '',
    'Cargo.toml': '',
    'pom.xml': '',
  };
  const { workspaces, commit } = await open({}, { files });
  const { credentials, leftOut } = await findSignIn(workspaces.mirror, commit, workspaces.project);
  expect([...credentials.keys()]).toEqual(['git.acme.test']);
  expect([...leftOut]).toEqual([
    expect.stringContaining('asks for AWS_SECRET'),
    expect.stringContaining('registry.npmjs.org is not passed on'),
    expect.stringContaining('other.test is not passed on'),
    `${join(homedir(), '.cargo/config.toml')} is not valid, so nothing in it is passed on: correct its syntax.`,
    expect.stringContaining('The server releases'),
  ]);
});
