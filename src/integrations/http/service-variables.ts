import { UsageError } from '../../domain/errors.ts';

/** A service's address, without a slash at its end. */
export function urlVariable(env: NodeJS.ProcessEnv, name: string, example: string): string | undefined {
  const url = env[name]?.trim().replace(/\/+$/, '');
  if (!url) return undefined;
  if (/^https?:\/\//i.test(url) && URL.canParse(url)) return url;
  throw new UsageError(`${name} is not a URL: write it like ${example}.`);
}

export function tokenVariable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  const token = env[name]?.trim();
  // An HTTP client's complaint about such a header would quote the token.
  if (token && /[^!-~]/.test(token)) throw new UsageError(`${name} has a character that no token has: copy it again.`);
  return token || undefined;
}
