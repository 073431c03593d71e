// https://host/group/name, ssh://git@host:22/group/name and git@host:group/name.
const REPOSITORY_URL =
  /^(?:(?:https?|ssh|git):\/\/(?:[^/]*@)?([^/:@]+)(?::\d+)?\/|(?:[^/@]+@)?([^/:@]+):)((?:[\w.-]+\/)+[\w.-]+?)(?:\.git)?\/*$/i;

/** The `group/name` in a repository's URL, if that is on one of `hosts`. */
export function repositoryPath(url: string, hosts: string[]): string | null {
  const [, urlHost, scpHost, path = null] = REPOSITORY_URL.exec(url) ?? [];
  return hosts.includes((urlHost ?? scpHost ?? '').toLowerCase()) ? path : null;
}
