/** Where a repository lives, and what git needs in its environment to be let in. */
export interface Remote {
  url: string;
  /** Asked for at each use, because an App's tokens expire. */
  credentials?: () => Promise<Record<string, string>>;
}

export function isLocalPath(repo: string): boolean {
  return !/^([a-z][a-z0-9+.-]*:\/\/|[^/]+:)/i.test(repo);
}

/** Drops `user:password@` from every URL in `text`. */
export function withoutPassword(text: string): string {
  return text.replace(/(\b[a-z][a-z0-9+.-]*:\/\/)[^/@\s]*:[^/@\s]*@/gi, '$1');
}

export function repoName(repo: string): string {
  const last = repo
    .replace(/[/\\]*(\.git)?[/\\]*$/, '')
    .split(/[/\\:]/)
    .at(-1);
  return last?.replace(/[^\w.-]+/g, '-') || 'repo';
}

/** Over HTTP a token may stand where the user's name does. */
export function withoutCredentials(url: string): string {
  return withoutPassword(url).replace(/^(https?:\/\/)[^/]*@/i, '$1');
}
