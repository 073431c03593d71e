import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { closest } from '../../src/config/did-you-mean.ts';
import { parseConfig } from '../../src/config/parse-config.ts';
import { loadSettings } from '../../src/config/settings.ts';
import { UsageError } from '../../src/domain/errors.ts';
import { writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';

describe('loadSettings', () => {
  test('needs no file, and treats empty variables as unset', async () => {
    const settings = await loadSettings({ HOME: '/home/me', WARROOM_HOME: '', WARROOM_CONFIG: ' ' }, scratch());
    expect(settings).toMatchObject({
      configFile: null,
      home: '/home/me/.warroom',
      wikiDir: '/home/me/.warroom/wiki',
      cacheDir: '/home/me/.cache/warroom',
    });
    expect(settings.env).toEqual({ HOME: '/home/me' });
  });

  test('refuses a named file that is missing', async () => {
    await expect(loadSettings({ WARROOM_CONFIG: 'gone.yaml' }, scratch())).rejects.toThrow(
      /WARROOM_CONFIG names .*gone/,
    );
  });

  test("resolves paths against the file's folder", async () => {
    const cwd = scratch();
    writeFiles(cwd, {
      'etc/w.yaml': `
        wiki: notes
        temporal: { binary: bin/temporal }
        sandbox: { readable: [~/.cargo] }
        mcpServers: { near: { command: ./mcp.js }, onPath: { command: npx } }
        projects:
          far: { repo: 'git@example.com:acme/far.git' }
          shop: { repo: ../shop, logs: { app: { files: [log/*.log] } }, databases: { main: { file: a.db } } }`,
    });
    const { config, wikiDir } = await loadSettings({ HOME: '/home/me', WARROOM_CONFIG: 'etc/w.yaml' }, cwd);
    expect(wikiDir).toBe(join(cwd, 'etc/notes'));
    expect(config).toMatchObject({
      temporal: { binary: join(cwd, 'etc/bin/temporal') },
      sandbox: { readable: ['/home/me/.cargo'] },
      mcpServers: { near: { command: join(cwd, 'etc/mcp.js') }, onPath: { command: 'npx' } },
      projects: {
        far: { repo: 'git@example.com:acme/far.git' },
        shop: {
          repo: join(cwd, 'shop'),
          logs: { app: { files: [join(cwd, 'etc/log/*.log')] } },
          databases: { main: { file: join(cwd, 'etc/a.db') } },
        },
      },
    });
  });

  test('variables override the file', async () => {
    const cwd = scratch();
    writeFiles(cwd, { 'warroom.yaml': 'model: openai/a\nfallbackModel: openai/b\nslack: { channel: C1 }' });
    const env = {
      WARROOM_MODEL: 'none',
      WARROOM_FALLBACK_MODEL: 'google/c',
      SLACK_CHANNEL: 'C2',
      WARROOM_TEMPORAL_BINARY: './t',
    };
    expect((await loadSettings(env, cwd)).config).toMatchObject({
      model: 'none',
      fallbackModel: 'google/c',
      slack: { channel: 'C2' },
      temporal: { binary: join(cwd, 't') },
    });
  });
});

describe('parseConfig', () => {
  const shop = 'projects:\n  shop:\n';

  test.each([
    [`${shop}    rpeo: .`, '3: `projects.shop.rpeo` is not a known key: did you mean `repo`?'],
    ['slack:\n  colour: red', '2: `slack.colour` is not a known key: use one of channel'],
    [`${shop}    test: npm test`, '2: `projects.shop.repo` is missing: add it.'],
    [`${shop}    repo: .\n    setup: true`, '4: `projects.shop.setup` must be text: put it in quotes.'],
    [`${shop}    repo: .\n    github: shop`, '4: `projects.shop.github` is not valid: write it as owner/name.'],
    [`${shop}    repo: .\n    surfaces:\n      - a\n      - ''`, '6: `projects.shop.surfaces.1` is empty'],
    [`${shop}    repo: https://me:hunter2@example.com/a`, '3: `projects.shop.repo` holds a password: remove it'],
    ['\nlimits:\n  retries: 3', '3: `limits.retries` must be at most 2.'],
    ['sandbox:\n  mode: requierd', '2: `sandbox.mode` has an unknown value: did you mean `required`?'],
    ['slack:\n  channel: #alerts', '2: `channel` is only a comment to YAML: write "#alerts" in quotes.'],
    ['mcpServers:\n  docs: {}', '2: `mcpServers.docs` needs either `command` or `url`'],
    ['projects:\n\tshop: 1', '2: this is not valid YAML (Tabs are not allowed as indentation): indent with spaces.'],
    ['model: a\nmodel: b', '2: this is not valid YAML (Map keys must be unique): keep one of the two.'],
    ['- a', '1: the config must be `key: value` lines'],
  ])('explains %j', (text, message) => expect(() => parseConfig(text, 'w.yaml')).toThrow(`w.yaml:${message}`));

  test.each(['', '# nothing yet\n', 'projects:\n  # shop:\nlimits:\n', 'projects: # to do\n'])(
    'takes %j as the defaults',
    (text) => expect(parseConfig(text, 'w.yaml')).toEqual(parseConfig('{}', 'w.yaml')),
  );

  test('reads no-break spaces as spaces', () => {
    const text = `${shop}    repo: .\n    test: npm test`.replaceAll(' ', '\u00A0');
    expect(parseConfig(text, 'w.yaml').projects.shop.test).toBe('npm test');
  });

  test('any text gives a config or one line that names the file', () => {
    const pieces = fc.constantFrom(
      'projects:',
      'repo:',
      'limits:',
      '\n',
      '  ',
      ' a',
      ' 1',
      '[',
      '"',
      ' *x',
      ' &x',
      '- ',
      '\t',
      '<<:',
    );
    fc.assert(
      fc.property(fc.array(pieces, { maxLength: 20 }), (parts) => {
        try {
          expect(parseConfig(parts.join(''), 'w.yaml').limits.retries).toBe(2);
        } catch (error) {
          expect(error).toBeInstanceOf(UsageError);
          expect(error.message).toMatch(/^w\.yaml:[^\n]+[.?]$/);
        }
      }),
      { numRuns: 500 },
    );
  });
});

test('a key with one letter dropped is recognised', () => {
  const keys = ['projects', 'fallbackModel', 'mcpServers', 'sandbox', 'temporal', 'wiki'];
  fc.assert(
    fc.property(fc.constantFrom(...keys), fc.nat(), (key, n) => {
      expect(closest([...key].toSpliced(n % key.length, 1).join(''), keys)).toBe(key);
    }),
  );
});
