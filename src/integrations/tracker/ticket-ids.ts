/** `41` for `41`, `#41`, `PATH#41` and the issue's URL. With a `path`, another repository's issue gives null. */
export function issueNumber(reference: string, path?: string): string | null {
  const text = reference.trim();
  const [, named, digits] =
    /^(?:([\w./-]+)#|#)?(\d{1,9})$/.exec(text) ??
    /^https?:\/\/[^/]+\/([\w./-]+?)(?:\/-)?\/(?:issues|work_items)\/(\d{1,9})(?:[/?#].*)?$/i.exec(text) ??
    [];
  const foreign = named && path && !`/${named}`.toLowerCase().endsWith(`/${path.toLowerCase()}`);
  return digits && !foreign ? String(Number(digits)) : null;
}

/** `ENG-7` for `eng-7` and the issue's URL on Linear or Jira; null for an issue that is not under `key`. */
export function issueKey(reference: string, key: string): string | null {
  const pattern = /^(?:https?:\/\/\S+?(?:\/issue\/|\/browse\/|[?&]selectedIssue=))?(\w+)-(\d{1,9})(?:[/?#&]\S*)?$/i;
  const [, prefix, digits] = pattern.exec(reference.trim()) ?? [];
  return prefix?.toUpperCase() === key ? `${key}-${Number(digits)}` : null;
}
