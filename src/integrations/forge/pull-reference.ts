export interface PullReference {
  number: number;
  /** The repository's web address and its kind of host, where the reference is a URL. */
  repository: { url: string; kind: 'github' | 'gitlab' } | null;
}

const NUMBER = /^[#!]?([1-9]\d{0,8})$/;
const MERGE_REQUEST = /^((?:\/[\w.-]+){2,}?)(?:\/-)?\/merge_requests\/([1-9]\d{0,8})(?:[/.]|$)/;
const PULL_REQUEST = /^((?:\/[\w.-]+){2})\/pull\/([1-9]\d{0,8})(?:[/.]|$)/;

/** Reads `123`, `#123`, `!123` and the URL of any tab of a pull or merge request. Null for anything else. */
export function parsePullReference(text: string): PullReference | null {
  const target = text.trim();
  const number = NUMBER.exec(target)?.[1];
  if (number) return { number: Number(number), repository: null };
  if (!/^https?:\/\//i.test(target) || !URL.canParse(target)) return null;
  const { origin, pathname } = new URL(target);
  const onGitLab = MERGE_REQUEST.exec(pathname);
  const [, path, inUrl] = onGitLab ?? PULL_REQUEST.exec(pathname) ?? [];
  if (!inUrl) return null;
  return { number: Number(inUrl), repository: { url: origin + path, kind: onGitLab ? 'gitlab' : 'github' } };
}
