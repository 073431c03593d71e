import { isAbsolute, join } from 'node:path';
import { shellQuote } from '../../text/shell-quote.ts';
import type { RegistrySettings, UserSettings } from '../ecosystems/ecosystem.ts';
import { gather } from '../ecosystems/ecosystems.ts';

export const PUBLIC_REGISTRIES = gather(({ sandbox }) => sandbox?.hosts).map((host) => `${host}:443`);

const VARIABLES = [
  ...['SSL_CERT_FILE', 'SSL_CERT_DIR', 'CURL_CA_BUNDLE', 'GIT_SSL_CAINFO'],
  ...gather(({ sandbox }) => sandbox?.registryVariables),
];

const URLS = /https?:\/\/[^\s,|"<]+/gi;

/** Where set-up gets its packages: the public registries, and those that the operator's own settings name. */
export interface Registries {
  /** As `host:port`. */
  hosts: string[];
  env: Record<string, string>;
  /** The certificates and package folders that `env` names. */
  readable: string[];
  /** Shell lines that write the settings which have no variable. They run in the sandbox, where a link can do no harm. */
  prelude: string;
  /** The operator's own HTTP proxy. It may hold a password, so it stays out of the sandbox. */
  upstream: string | undefined;
}

export function userSettings(env: NodeJS.ProcessEnv, home: string): UserSettings {
  return { env, home, configHome: env.XDG_CONFIG_HOME ?? join(home, '.config') };
}

/** The values of `names` in the operator's environment, else in `settings`, with any credentials in them. */
export function registryValues(
  names: string[],
  env: NodeJS.ProcessEnv,
  settings: RegistrySettings[],
): [string, string][] {
  const fromFiles = new Map(settings.flatMap(({ variables = {} }) => Object.entries(variables)));
  return names.flatMap((name): [string, string][] => {
    const value = env[name] ?? env[name.toUpperCase()] ?? fromFiles.get(name);
    return value ? [[name, value]] : [];
  });
}

export async function findRegistries(host: NodeJS.ProcessEnv, home: string): Promise<Registries> {
  const user = userSettings(host, home);
  // A broken file of one ecosystem must not stop the projects of the others; `warroom check` names it.
  const settings = await Promise.all(
    gather(({ sandbox }) => sandbox?.readSettings?.(user).catch((): RegistrySettings => ({}))),
  );
  const variables = registryValues(VARIABLES, host, settings).map(
    ([name, value]) => [name, withoutCredentials(value)] as const,
  );
  const files = settings
    .flatMap((one) => one.files ?? [])
    .flatMap((file) => (file.text ? [{ ...file, text: withoutCredentials(file.text) }] : []));
  const values = variables.map(([, value]) => value);
  return {
    hosts: [
      ...new Set([
        ...PUBLIC_REGISTRIES,
        ...[...values, ...files.map(({ text }) => text)].flatMap(hostsIn),
        ...settings.flatMap(({ hosts = [] }) => hosts),
      ]),
    ],
    env: Object.fromEntries(variables),
    readable: values.filter((value) => isAbsolute(value)),
    prelude: files
      .map(({ folder, name, text }) => `mkdir -p "${folder}"; printf %s ${shellQuote(text)} >"${folder}/${name}"\n`)
      .join(''),
    upstream:
      host.HTTPS_PROXY ??
      host.https_proxy ??
      host.HTTP_PROXY ??
      host.http_proxy ??
      settings.find(({ proxy }) => proxy !== undefined)?.proxy,
  };
}

/** `text` with no user, password or query in any of its URLs. */
export function withoutCredentials(text: string): string {
  return text.replace(/(:\/\/)[^\s/]*@/g, '$1').replace(URLS, (url) => url.replace(/[?#].*/, ''));
}

/** The URLs in `text`, each as `host:port`. */
export function hostsIn(text: string): string[] {
  const urls = (text.match(URLS) ?? []).filter((url) => URL.canParse(url)).map((url) => new URL(url));
  return urls.map(({ hostname, port, protocol }) => `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`);
}
