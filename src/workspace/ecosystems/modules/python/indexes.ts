import { join } from 'node:path';
import { parseToml, readIfPresent, readSettings, tableOf, textOf } from '../../../../text/settings-file.ts';
import type { RegistrySettings, SignIn, SignInContext, UserSettings, Variables } from '../../ecosystem.ts';

/** uv and Poetry take the login of each named index from variables. */
const LOGIN_VARIABLE = /^(?:UV_INDEX|POETRY_HTTP_BASIC)_(\w+)_(USERNAME|PASSWORD)$/;

function readPipConf({ env, home, configHome }: UserSettings): Map<string, string> {
  const own = [join(home, '.pip/pip.conf'), join(configHome, 'pip/pip.conf'), env.PIP_CONFIG_FILE ?? ''];
  return readSettings(['/etc/xdg/pip/pip.conf', '/etc/pip.conf', ...own]);
}

async function uvVariables({ env, configHome }: UserSettings): Promise<RegistrySettings['variables']> {
  const file = env.UV_CONFIG_FILE ?? join(configHome, 'uv/uv.toml');
  const toml = await parseToml(readIfPresent(file) || readIfPresent('/etc/uv/uv.toml'), file);
  const settings = { ...tableOf(toml.pip), ...toml };
  const indexes = [settings.index]
    .flat()
    .map(tableOf)
    .filter(({ url, explicit }) => url && !explicit);
  const listed = (isDefault: boolean): string =>
    indexes
      .filter((index) => Boolean(index.default) === isDefault)
      .map(({ name, url }) => (name ? `${name}=${url}` : url))
      .join(' ');
  return {
    UV_INDEX: listed(false),
    UV_DEFAULT_INDEX: listed(true) || textOf(settings['index-url']),
    UV_EXTRA_INDEX_URL: [settings['extra-index-url']].flat().join(' '),
    UV_INDEX_STRATEGY: textOf(settings['index-strategy']),
    UV_NATIVE_TLS: settings['native-tls'] ? 'true' : undefined,
  };
}

export async function readIndexes(user: UserSettings): Promise<RegistrySettings> {
  const pip = readPipConf(user);
  const variables: Variables = {};
  for (const [key, value] of pip) {
    const option = /^(?:global|install)\.(.*)/.exec(key)?.[1];
    if (option) variables[`PIP_${option.replaceAll('-', '_').toUpperCase()}`] = value;
  }
  return { variables: { ...variables, ...(await uvVariables(user)) }, proxy: pip.get('global.proxy') };
}

export async function signIn(context: SignInContext): Promise<SignIn> {
  const { env } = context;
  if (env.PIP_KEYRING_PROVIDER || env.UV_KEYRING_PROVIDER || readPipConf(context).has('global.keyring-provider')) {
    context.leaveOut('A keyring is out of reach: put the password of the index in ~/.netrc.');
  }
  const variables: Variables = {};
  for (const [variable, value = ''] of Object.entries(env)) {
    const [, name, part] = LOGIN_VARIABLE.exec(variable) ?? [];
    const credentials = part === 'PASSWORD' ? [value] : [];
    if (name && context.admit({ url: null, name: name.toLowerCase() }, ...credentials)) variables[variable] = value;
  }
  return { variables };
}
