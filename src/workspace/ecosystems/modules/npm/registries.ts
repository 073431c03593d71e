import { dirname, join } from 'node:path';
import {
  parseQuietly,
  parseSettings,
  readIfPresent,
  readSettings,
  tableOf,
  textOf,
} from '../../../../text/settings-file.ts';
import type { RegistrySettings, SignIn, SignInContext, UserSettings, Variables } from '../../ecosystem.ts';

const PUBLIC = 'https://registry.npmjs.org/';
const SCOPE = /^@[\w.-]+:registry$/;
const CREDENTIAL = /^(?:(\/\/.+):)?(_authToken|_auth|_password|username|always-auth)$/;
const VARIABLE = /\$\{(\w+)[^}]*\}/g;
/** A repository's own settings may ask for these, and for no other variable of the operator's. */
const TOKEN_VARIABLE = /NPM|YARN|NODE_AUTH|REGISTRY/;

const expand = (text: string, env: NodeJS.ProcessEnv): string => text.replace(VARIABLE, (_, name) => env[name] ?? '');
const linesOf = (settings: [string, string][]): string => settings.map(([key, value]) => `${key}=${value}\n`).join('');

/** The operator's settings of npm, pnpm and Yarn 1. */
function readNpmrc({ env, home, configHome }: UserSettings): Map<string, string> {
  const files = readSettings([
    ...['/etc/npmrc', join(dirname(process.execPath), '../etc/npmrc'), join(configHome, 'pnpm/rc')],
    ...[
      join(configHome, 'pnpm/auth.ini'),
      env.NPM_CONFIG_USERCONFIG ?? env.npm_config_userconfig ?? join(home, '.npmrc'),
    ],
  ]);
  const yarnrc = [...readIfPresent(join(home, '.yarnrc')).matchAll(/^"?((?:@[\w.-]+:)?registry)"? +"?([^"\s]+)/gm)];
  const variables = Object.entries(env).flatMap(([name, value = '']) => {
    const key = /^npm_config_(registry|[@/].*)$/i.exec(name)?.[1];
    return key ? [[key.replace('REGISTRY', 'registry'), value]] : [];
  });
  const all = [...yarnrc.map((match) => match.slice(1)), ...files, ...variables];
  return new Map(all.map(([key = '', value = '']) => [key, expand(value, env)]));
}

interface YarnSettings {
  /** With a variable in the place of each credential. */
  text: string;
  credentials: { variable: string; url: string; value: string }[];
}

/** The registries of Yarn 2 and later. */
async function readYarnrc(text: string, name: string): Promise<YarnSettings> {
  if (!text.includes('npm')) return { text: '', credentials: [] };
  const { parse } = await import('yaml');
  const all = tableOf(parseQuietly(name, () => parse(text, { logLevel: 'error' })));
  const credentials: YarnSettings['credentials'] = [];
  const keep = (table: Record<string, unknown>, fallback: string): Record<string, unknown> => {
    const { npmRegistryServer, npmAlwaysAuth } = table;
    const kept: Record<string, unknown> = { npmRegistryServer, npmAlwaysAuth };
    for (const key of ['npmAuthToken', 'npmAuthIdent']) {
      const value = textOf(table[key]);
      if (!value) continue;
      const variable = `WARROOM_YARN_${credentials.length}`;
      credentials.push({ variable, url: textOf(npmRegistryServer) ?? fallback, value });
      kept[key] = `\${${variable}:-}`;
    }
    return kept;
  };
  const keepEach = (tables: unknown, urlOf: (key: string) => string): Record<string, unknown> =>
    Object.fromEntries(Object.entries(tableOf(tables)).map(([key, table]) => [key, keep(tableOf(table), urlOf(key))]));
  const settings = {
    ...keep(all, PUBLIC),
    npmScopes: keepEach(all.npmScopes, () => textOf(all.npmRegistryServer) ?? PUBLIC),
    npmRegistries: keepEach(all.npmRegistries, (url) => url),
    unsafeHttpWhitelist: all.unsafeHttpWhitelist,
  };
  return { text: JSON.stringify(settings), credentials };
}

function ownYarnrc({ home }: UserSettings): Promise<YarnSettings> {
  const file = join(home, '.yarnrc.yml');
  return readYarnrc(readIfPresent(file), file);
}

export async function readRegistries(user: UserSettings): Promise<RegistrySettings> {
  const npmrc = readNpmrc(user);
  return {
    variables: { npm_config_registry: npmrc.get('registry'), npm_config_cafile: npmrc.get('cafile') },
    files: [
      { folder: '$HOME', name: '.npmrc', text: linesOf([...npmrc].filter(([key]) => SCOPE.test(key))) },
      { folder: '$HOME', name: '.yarnrc.yml', text: (await ownYarnrc(user)).text },
    ],
    proxy: npmrc.get('https-proxy'),
  };
}

/** Credentials as npm wants them: each under the address of its registry, and none inside a URL. */
function credentialsIn(npmrc: Map<string, string>): { address: string; key: string; value: string }[] {
  const addressOf = (url: string): string => url.replace(/^https?:\/\/(?:[^/]*@)?/, '//').replace(/\/?$/, '/');
  return [...npmrc].flatMap(([name, value]) => {
    const [, address = addressOf(npmrc.get('registry') ?? PUBLIC), key] = CREDENTIAL.exec(name) ?? [];
    if (key) return value ? [{ address, key, value }] : [];
    const login = /registry$/.test(name) && /^https?:\/\/([^/]*)@/.exec(value)?.[1];
    return login ? [{ address: addressOf(value), key: '_auth', value: btoa(unescape(login)) }] : [];
  });
}

/** What would give a credential away: npm keeps passwords in base64. */
function secretsOf(key: string, value: string): string[] {
  const decoded = Buffer.from(value, 'base64').toString();
  if (key === '_auth') return [value, decoded.replace(/^[^:]*:/, '')];
  return { _authToken: [value], _password: [value, decoded] }[key] ?? [];
}

/** The variables that the repository's own settings take a token from, as in `_authToken=${NPM_TOKEN}`. */
async function askedVariables(context: SignInContext): Promise<Variables> {
  const npmrcs = (await context.projectFiles('.npmrc')).flatMap((text) => credentialsIn(parseSettings(text)));
  const yarnrcs = await Promise.all(
    (await context.projectFiles('.yarnrc.yml')).map((text) => readYarnrc(text, '.yarnrc.yml')),
  );
  const asked = [
    ...npmrcs.map(({ address, value }) => ({ url: address, value })),
    ...yarnrcs.flatMap(({ credentials }) => credentials),
  ];
  const variables: Variables = {};
  for (const { url, value } of asked) {
    for (const [, name = ''] of value.matchAll(VARIABLE)) {
      const token = context.env[name];
      if (!TOKEN_VARIABLE.test(name))
        context.leaveOut(`The repository asks for ${name}: only \`secrets\` can pass it on.`);
      else if (!token)
        context.leaveOut(`The repository asks for ${name}, which is not set: set it where warroom runs.`);
      else if (context.admit({ url }, token)) variables[name] = token;
    }
  }
  return variables;
}

export async function signIn(context: SignInContext): Promise<SignIn> {
  const npmrc = readNpmrc(context);
  const variables = await askedVariables(context);
  const yarnToken = {
    variable: 'YARN_NPM_AUTH_TOKEN',
    url: context.env.YARN_NPM_REGISTRY_SERVER ?? PUBLIC,
    value: context.env.YARN_NPM_AUTH_TOKEN ?? '',
  };
  for (const { variable, url, value } of [...(await ownYarnrc(context)).credentials, yarnToken]) {
    const token = expand(value, context.env);
    if (token && context.admit({ url }, token, token.replace(/^[^:]*:/, ''))) variables[variable] = token;
  }
  for (const key of npmrc.keys()) {
    if (/(?:^|:)(?:tokenHelper|keyfile|key)$/.test(key))
      context.leaveOut(`${key} of .npmrc is not supported: use a token.`);
  }
  const admitted = credentialsIn(npmrc).filter(({ address, key, value }) =>
    context.admit({ url: address }, ...secretsOf(key, value)),
  );
  if (admitted.length === 0) return { variables };
  const scopes = [...npmrc]
    .filter(([key]) => SCOPE.test(key))
    .map(([key, url]): [string, string] => [key, url.replace(/\/\/[^/]*@/, '//')]);
  const text = linesOf([
    ...scopes,
    ...admitted.map(({ address, key, value }): [string, string] => [`${address}:${key}`, value]),
  ]);
  const file = join(context.folder, 'npmrc');
  return { variables: { ...variables, npm_config_userconfig: file }, files: { npmrc: text } };
}
