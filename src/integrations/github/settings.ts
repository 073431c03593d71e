import { createPrivateKey } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { UsageError } from '../../domain/errors.ts';
import { repositoryPath } from '../forge/repository-path.ts';
import { tokenVariable, urlVariable } from '../http/service-variables.ts';

export type GitHubAuth =
  { kind: 'token'; token: string } | { kind: 'app'; appId: string; privateKey: string; installationId: number | null };

export interface GitHubSettings {
  owner: string;
  repo: string;
  apiUrl: string;
  /** Where git reaches the same GitHub, and the only origin that git is given the token for. */
  origin: string;
  auth: GitHubAuth;
}

export function repositoryIn(url: string, env: NodeJS.ProcessEnv): string | null {
  const name = repositoryPath(url, ['github.com', webUrl(apiUrlIn(env)).hostname]);
  return name?.split('/').length === 2 ? name : null;
}

function apiUrlIn(env: NodeJS.ProcessEnv): string {
  return urlVariable(env, 'GITHUB_API_URL', 'https://github.example.com/api/v3') ?? 'https://api.github.com';
}

/** Null if no credentials are set. */
export async function gitHubSettings(repository: string, env: NodeJS.ProcessEnv): Promise<GitHubSettings | null> {
  const [owner = '', repo = ''] = repository.split('/');
  const apiUrl = apiUrlIn(env);
  const auth = await authIn(env);
  return auth && { owner, repo, apiUrl, origin: webUrl(apiUrl).origin, auth };
}

/** Enterprise Server has its API under `/api/v3`; github.com and Enterprise Cloud have it at `api.HOST`. */
function webUrl(apiUrl: string): URL {
  const url = new URL(apiUrl);
  if (url.pathname === '/') url.hostname = url.hostname.replace(/^api\./, '');
  return url;
}

async function authIn(env: NodeJS.ProcessEnv): Promise<GitHubAuth | null> {
  const { GITHUB_APP_ID: appId, GITHUB_APP_PRIVATE_KEY: key, GITHUB_APP_INSTALLATION_ID: installation } = env;
  const token = tokenVariable(env, 'GITHUB_TOKEN');
  if (!appId && !key) return token ? { kind: 'token', token } : null;
  if (!appId || !key) {
    throw new UsageError(
      'A GitHub App needs both GITHUB_APP_ID and GITHUB_APP_PRIVATE_KEY: set the other, or neither.',
    );
  }
  if (installation && !/^\d+$/.test(installation)) {
    throw new UsageError('GITHUB_APP_INSTALLATION_ID is not a number: correct it, or unset it to have it looked up.');
  }
  return {
    kind: 'app',
    appId,
    privateKey: await readKey(key),
    installationId: installation ? Number(installation) : null,
  };
}

async function readKey(pemOrPath: string): Promise<string> {
  try {
    const pem = pemOrPath.includes('-----BEGIN')
      ? pemOrPath.replaceAll('\\n', '\n')
      : await readFile(pemOrPath, 'utf8');
    return createPrivateKey(pem).export({ type: 'pkcs8', format: 'pem' }).toString();
  } catch {
    // The cause is dropped because it may quote the value, which may be a mangled key.
    throw new UsageError(
      "GITHUB_APP_PRIVATE_KEY holds no usable key: set it to the App's PEM key or to that file's path.",
    );
  }
}
