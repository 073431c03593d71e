export interface CommitNode {
  sha: string;
  parents: string[];
}

/** A commit and its ancestors, numbered so that the newest is 0 and every child comes before its parents. */
export class CommitGraph {
  readonly size: number;
  private readonly shas: string[];
  private readonly numbers: Map<string, number>;
  private readonly parents: number[][];

  constructor(nodes: CommitNode[]) {
    this.size = nodes.length;
    this.shas = nodes.map(({ sha }) => sha);
    this.numbers = new Map(this.shas.map((sha, commit) => [sha, commit]));
    this.parents = nodes.map(({ parents }) => parents.flatMap((sha) => this.numbers.get(sha) ?? []));
  }

  sha(commit: number): string {
    const sha = this.shas[commit];
    if (sha === undefined) throw new RangeError(`The history has no commit number ${commit}.`);
    return sha;
  }

  find(sha: string): number | null {
    return this.numbers.get(sha) ?? null;
  }

  parentsOf(commit: number): number[] {
    return this.parents[commit] ?? [];
  }

  /** `commits` and all that they descend from, walking only through `within` if that is given. */
  ancestors(commits: number[], within?: Set<number>): Set<number> {
    const found = new Set(commits);
    for (const commit of found) {
      for (const parent of this.parentsOf(commit)) if (!within || within.has(parent)) found.add(parent);
    }
    return found;
  }

  /** `commit` and all that descend from it. */
  descendants(commit: number): Set<number> {
    const found = new Set([commit]);
    for (let child = commit - 1; child >= 0; child--) {
      if (this.parentsOf(child).some((parent) => found.has(parent))) found.add(child);
    }
    return found;
  }

  /** The line of first parents, newest first. */
  mainline(): number[] {
    const line: number[] = [];
    for (let commit: number | undefined = 0; commit !== undefined; commit = this.parentsOf(commit)[0])
      line.push(commit);
    return line;
  }
}
