import { join } from 'node:path';
import { parseToml, readIfPresent, tableOf, textOf } from '../../../text/settings-file.ts';
import type { RegistrySettings, SignIn, SignInContext, UserSettings, Variables } from '../ecosystem.ts';

type Table = Record<string, unknown>;

const variableOf = (registry: string, key: string): string =>
  `CARGO_REGISTRIES_${registry.toUpperCase().replaceAll('-', '_')}_${key}`;

const tablesOf = (tables: unknown): [string, Table][] =>
  Object.entries(tableOf(tables)).map(([name, table]) => [name, tableOf(table)]);

function readOwn({ env, home }: UserSettings, name: string): Promise<Table> {
  const file = join(env.CARGO_HOME ?? join(home, '.cargo'), name);
  return parseToml(readIfPresent(file) || readIfPresent(`${file}.toml`), `${file}.toml`);
}

/** Each registry's index, by its name. A variable does not tell whether the name has a dash or an underscore. */
function indexesOf(configs: Table[], env: NodeJS.ProcessEnv): Map<string, string> {
  const fromFiles = configs.flatMap(({ registries }) =>
    tablesOf(registries).map(([name, { index }]) => [name, textOf(index)]),
  );
  const fromVariables = Object.entries(env).flatMap(([variable, index]) => {
    const name = /^CARGO_REGISTRIES_(\w+)_INDEX$/.exec(variable)?.[1]?.toLowerCase();
    return name ? [name, name.replaceAll('_', '-')].map((spelling) => [spelling, index]) : [];
  });
  return new Map([...fromFiles, ...fromVariables].flatMap(([name, index]) => (name && index ? [[name, index]] : [])));
}

function section(path: string[], table: Table, keys: string[]): string {
  const lines = keys.filter((key) => table[key] !== undefined).map((key) => `${key} = ${JSON.stringify(table[key])}\n`);
  return lines.length > 0 ? `[${path.map((part) => JSON.stringify(part)).join('.')}]\n${lines.join('')}` : '';
}

export async function readRegistries(user: UserSettings): Promise<RegistrySettings> {
  const config = await readOwn(user, 'config');
  const indexes = indexesOf([config], user.env);
  const sources = tablesOf(config.source).filter(([, source]) => source.registry || source['replace-with']);
  // A source in one of the operator's folders is out of reach, so nothing is replaced with it.
  const exists = (name: unknown): boolean =>
    !name || indexes.has(String(name)) || sources.some(([other]) => other === name);
  const text = [
    ...[...indexes].map(([name, index]) => section(['registries', name], { index }, ['index'])),
    ...sources
      .filter(([, source]) => exists(source['replace-with']))
      .map(([name, source]) => section(['source', name], source, ['registry', 'replace-with'])),
    section(['build'], tableOf(config.build), ['rustflags', 'rustdocflags']),
  ].join('');
  const http = tableOf(config.http);
  return {
    variables: { CARGO_HTTP_CAINFO: textOf(http.cainfo) },
    files: [{ folder: `\${CARGO_HOME:-$HOME/.cargo}`, name: 'config.toml', text }],
    proxy: textOf(http.proxy),
  };
}

/** The token of crates.io is only for publishing, and is never passed on. */
export async function signIn(context: SignInContext): Promise<SignIn> {
  const [config, credentials] = await Promise.all([readOwn(context, 'config'), readOwn(context, 'credentials')]);
  const texts = await context.projectFiles('.cargo/config.toml');
  const projects = await Promise.all(texts.map((text) => parseToml(text, '.cargo/config.toml')));
  const variables: Variables = {};
  for (const [name, index] of indexesOf([config, ...projects], context.env)) {
    const [stored, configured] = [credentials, config].map(({ registries }) => tableOf(tableOf(registries)[name]));
    const token = context.env[variableOf(name, 'TOKEN')] ?? textOf(stored?.token ?? configured?.token);
    if (!token && configured?.['credential-provider']) {
      context.leaveOut(`The credential provider of ${name} is out of reach: set ${variableOf(name, 'TOKEN')}.`);
    }
    if (!token || !context.admit({ url: index }, token, token.replace(/^\w+ /, ''))) continue;
    variables[variableOf(name, 'TOKEN')] = token;
    variables[variableOf(name, 'CREDENTIAL_PROVIDER')] = 'cargo:token';
  }
  return { variables };
}
