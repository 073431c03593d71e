import { dirname, isAbsolute, join } from 'node:path';
import { readSettings } from './settings-file.ts';
import { shellQuote } from './shell-quote.ts';

const PUBLIC_REGISTRIES = [
  ...['registry.npmjs.org', 'registry.yarnpkg.com', 'repo.yarnpkg.com', 'pypi.org', 'files.pythonhosted.org'],
  ...['proxy.golang.org', 'sum.golang.org', 'index.crates.io', 'static.crates.io'],
  ...['repo.maven.apache.org', 'repo1.maven.org', 'plugins.gradle.org', 'plugins-artifacts.gradle.org'],
  ...['rubygems.org', 'index.rubygems.org', 'repo.hex.pm', 'builds.hex.pm', 'repo.packagist.org', 'api.nuget.org'],
].map((host) => `${host}:443`);

const CERTIFICATE_VARIABLES = [
  ...['SSL_CERT_FILE', 'SSL_CERT_DIR', 'NODE_EXTRA_CA_CERTS', 'REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE', 'GIT_SSL_CAINFO'],
  ...['PIP_CERT', 'CARGO_HTTP_CAINFO', 'npm_config_cafile'],
];

const SOURCE_VARIABLES = [
  ...['npm_config_registry', 'COREPACK_NPM_REGISTRY', 'YARN_NPM_REGISTRY_SERVER', 'GOPROXY', 'GOSUMDB', 'GONOSUMDB'],
  ...['PIP_INDEX_URL', 'PIP_EXTRA_INDEX_URL', 'PIP_FIND_LINKS', 'PIP_TRUSTED_HOST', 'UV_INDEX_URL', 'UV_DEFAULT_INDEX'],
];

const URLS = /https?:\/\/[^\s,|"]+/gi;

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

export function findRegistries(host: NodeJS.ProcessEnv, home: string): Registries {
  const config = host.XDG_CONFIG_HOME ?? join(home, '.config');
  const globalNpmrc = join(dirname(process.execPath), '../etc/npmrc');
  const npm = readSettings(['/etc/npmrc', globalNpmrc, host.NPM_CONFIG_USERCONFIG ?? join(home, '.npmrc')]);
  const pipFiles = [join(home, '.pip/pip.conf'), join(config, 'pip/pip.conf'), host.PIP_CONFIG_FILE ?? ''];
  const pip = readSettings(['/etc/pip.conf', ...pipFiles]);
  const go = readSettings([host.GOENV ?? join(config, 'go/env')]);
  const cargo = readSettings(
    ['config', 'config.toml'].map((name) => join(host.CARGO_HOME ?? join(home, '.cargo'), name)),
  );

  const fromFiles = new Map([...go, ...asVariables(npm, pip, cargo)]);
  const variables = [...CERTIFICATE_VARIABLES, ...SOURCE_VARIABLES].flatMap((name) => {
    const value = host[name] ?? host[name.toUpperCase()] ?? fromFiles.get(name);
    return value ? [[name, withoutCredentials(value)] as const] : [];
  });
  const files = [npmScopes(npm), cargoMirror(cargo)].filter(({ text }) => text);
  const values = variables.map(([, value]) => value);
  return {
    hosts: [...new Set([...PUBLIC_REGISTRIES, ...[...values, ...files.map(({ text }) => text)].flatMap(hostsIn)])],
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
      npm.get('https-proxy') ??
      pip.get('global.proxy') ??
      cargo.get('http.proxy'),
  };
}

/** `text` with no user, password or query in any of its URLs. */
export function withoutCredentials(text: string): string {
  return text.replace(/(:\/\/)[^\s/]*@/g, '$1').replace(URLS, (url) => url.replace(/[?#].*/, ''));
}

function hostsIn(text: string): string[] {
  const urls = (text.match(URLS) ?? []).filter((url) => URL.canParse(url)).map((url) => new URL(url));
  return urls.map(({ hostname, port, protocol }) => `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`);
}

type Settings = Map<string, string>;

function asVariables(npm: Settings, pip: Settings, cargo: Settings): [string, string | undefined][] {
  const pipOptions = [...pip].filter(([key]) => /^(global|install)\./.test(key));
  return [
    ['npm_config_registry', npm.get('registry')],
    ['npm_config_cafile', npm.get('cafile')],
    ['CARGO_HTTP_CAINFO', cargo.get('http.cainfo')],
    ...pipOptions.map(([key, value]): [string, string] => [
      key
        .replace(/^\w+\./, 'PIP_')
        .replaceAll('-', '_')
        .toUpperCase(),
      value,
    ]),
  ];
}

interface SettingsFile {
  /** As the shell expands it. */
  folder: string;
  name: string;
  text: string;
}

function npmScopes(npm: Settings): SettingsFile {
  const scopes = [...npm].filter(([key]) => /^@[\w.-]+:registry$/.test(key));
  const text = scopes.map(([key, url]) => `${key}=${withoutCredentials(url)}\n`).join('');
  return { folder: '$HOME', name: '.npmrc', text };
}

function cargoMirror(cargo: Settings): SettingsFile {
  const mirror = cargo.get('source.crates-io.replace-with');
  const url = cargo.get(`source.${mirror}.registry`) ?? cargo.get(`registries.${mirror}.index`);
  const replacement = '[source.crates-io]\nreplace-with = "mirror"\n[source.mirror]\nregistry = ';
  const text = url ? `${replacement}${JSON.stringify(withoutCredentials(url))}\n` : '';
  return { folder: `\${CARGO_HOME:-$HOME/.cargo}`, name: 'config.toml', text };
}
