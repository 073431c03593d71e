interface Branch {
  /** The branch's name. `ref` stops being that once the branch is deleted. */
  label: string;
  repo_id: number;
}

/** Gitea takes a pull request for a draft by its title. These are the prefixes that it comes with. */
export const DRAFT_TITLE = /^(?:WIP:|\[WIP\])/i;

/**
 * Whether the code is from outside the repository's branches. Any reader can push to `refs/for/main`, which makes a pull
 * request that names the repository itself as its source, but no branch.
 */
export function isFromOutside({ head, base }: { head: Branch; base: Pick<Branch, 'repo_id'> }): boolean {
  return head.repo_id !== base.repo_id || head.label === '';
}
