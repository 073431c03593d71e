import { randomUUID } from 'node:crypto';
import { homedir, tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import picomatch from 'picomatch';
import { messageOf } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import type { Ecosystem, SignIn, SignInContext } from '../ecosystems/ecosystem.ts';
import { ECOSYSTEMS } from '../ecosystems/ecosystems.ts';
import type { Mirror } from '../git/mirror.ts';
import {
  findRegistries,
  PUBLIC_REGISTRIES,
  registryValues,
  userSettings,
  withoutCredentials,
} from '../sandbox/registries.ts';
import { netrcSignIn } from './netrc.ts';

/** All that one set-up gets of the operator's registry credentials. */
export interface RegistrySignIn extends Required<SignIn> {
  /** Where `files` belong. It does not exist yet. */
  folder: string;
  /** By registry, what must not be shown or left behind. */
  credentials: Map<string, string[]>;
  /** Sentences on what it does not get, each with its remedy. */
  leftOut: Set<string>;
}

/** The operator's credentials for the registries of the ecosystems that `commit` uses. */
export async function findSignIn(mirror: Mirror, commit: string, project: Project): Promise<RegistrySignIn> {
  const folder = join(tmpdir(), `warroom-sign-in-${randomUUID()}`);
  const found: RegistrySignIn = { folder, variables: {}, files: {}, credentials: new Map(), leftOut: new Set() };
  const paths = (await mirror.entries(commit)).map(({ path }) => path);
  const named = (await findRegistries(process.env, homedir())).hosts.filter(
    (host) => !PUBLIC_REGISTRIES.includes(host),
  );
  const context: SignInContext = {
    ...userSettings(process.env, homedir()),
    folder,
    async projectFiles(name) {
      const wanted = [posix.join(project.dir ?? '', name), name];
      const present = paths.filter((path) => wanted.includes(path));
      return Promise.all(present.map(async (path) => (await mirror.readFile(commit, path))?.toString() ?? ''));
    },
    admit({ url, name }, ...credentials) {
      const host = url === null ? (name ?? '') : hostOf(url);
      // A token of a public registry can usually publish, so only `allowHosts` hands it over.
      const admitted = url === null || [...named, ...project.allowHosts].some((pattern) => isHost(host, pattern));
      if (admitted) found.credentials.set(host, [...(found.credentials.get(host) ?? []), ...credentials]);
      else
        found.leftOut.add(
          `The sign-in to ${host} is not passed on: if set-up needs it, add that host to \`allowHosts\`.`,
        );
      return admitted;
    },
    leaveOut: (sentence) => void found.leftOut.add(sentence),
  };
  const names = [...new Set(paths.map((path) => posix.basename(path)))];
  for (const ecosystem of ECOSYSTEMS.filter(({ files }) =>
    names.some((name) => picomatch.isMatch(name, files?.manifest ?? [])),
  )) {
    try {
      for (const { variables, files } of await signInsOf(ecosystem, context)) {
        Object.assign(found.variables, variables);
        Object.assign(found.files, files);
      }
    } catch (error) {
      context.leaveOut(messageOf(error));
    }
  }
  return found;
}

async function signInsOf({ sandbox = {} }: Ecosystem, context: SignInContext): Promise<SignIn[]> {
  const settings = (await sandbox.readSettings?.(context)) ?? {};
  const inUrls = registryValues(sandbox.registryVariables ?? [], context.env, [settings]).filter(([, value]) => {
    const logins = [...value.matchAll(/https?:\/\/(?:([^\s/:]*):)?([^\s/]*)@[^\s/,|]+/g)];
    const admitted = logins.map(([url, , secret = '']) => context.admit({ url }, secret, unescape(secret)));
    return admitted.length > 0 && !admitted.includes(false);
  });
  return [
    { variables: Object.fromEntries(inUrls) },
    ...(sandbox.readsNetrc ? [netrcSignIn(context)] : []),
    ...(sandbox.signIn ? [await sandbox.signIn(context)] : []),
  ];
}

/** The host of a URL or of the start of one, with its port if it has one. */
function hostOf(url: string): string {
  return withoutCredentials(url)
    .replace(/^(?:[\w+]+:)?\/\/|\/.*/g, '')
    .toLowerCase();
}

/** `pattern` is `host`, `host:port` or `*.domain`. Ports count only where both give one. */
function isHost(host: string, pattern: string): boolean {
  const [name = '', port] = host.split(':');
  const [wantedName = '', wantedPort] = pattern.toLowerCase().split(':');
  const sameName = wantedName.startsWith('*.') ? name.endsWith(wantedName.slice(1)) : name === wantedName;
  return sameName && (!port || !wantedPort || port === wantedPort);
}
