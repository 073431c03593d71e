import type { Memo } from '../../domain/evidence.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { gatherClues, type Leads } from './clues.ts';
import { type History, readHistory } from './history.ts';
import type { Clues } from './prior.ts';

/** The commit that a revision names, and the last one that it shares with the base. */
export interface GivenCommit {
  sha: string | null;
  shared: string;
}

/** What a search asks git. Each answer is worked out once, so it can be asked for while trials are running. */
export class Groundwork {
  private readonly answers = new Map<string, Promise<unknown>>();

  constructor(
    private readonly mirror: Mirror,
    private readonly memo: Memo,
    private readonly base: string,
  ) {}

  history(): Promise<History> {
    return this.once('history', () => readHistory(this.mirror, this.base));
  }

  /** It is stored, since a branch may move during a crash. */
  given(rev: string): Promise<GivenCommit> {
    const pin = async (): Promise<GivenCommit> => {
      const sha = await this.mirror.find(rev);
      const shared = sha && (await this.mirror.try(['merge-base', sha, this.base])).stdout.toString().trim();
      return { sha, shared: shared ?? '' };
    };
    return this.once('given', () => this.memo.remember('regression:given', pin));
  }

  /** For the commits after `good`, or for all if that is null. */
  clues(good: number | null, leads: Leads): Promise<Map<number, Clues>> {
    const gather = async (): Promise<Map<number, Clues>> =>
      gatherClues(this.mirror, (await this.history()).graph, good, leads);
    return this.once(JSON.stringify([good, leads.loaded]), gather);
  }

  /** Starts on all that a search from the revision `good` will ask. Whoever asks later gets any failure. */
  prepare(good: string | null, leads: Leads): void {
    const all = async (): Promise<unknown> => {
      const [{ graph }, given] = await Promise.all([this.history(), good === null ? null : this.given(good)]);
      return this.clues(given && graph.find(given.shared), leads);
    };
    this.once(`all ${JSON.stringify(leads.loaded)}`, all).catch(() => {});
  }

  /** Waits for what is under way, so that nothing outlives the search. */
  async close(): Promise<void> {
    await Promise.allSettled(this.answers.values());
  }

  private once<T>(key: string, work: () => Promise<T>): Promise<T> {
    if (!this.answers.has(key)) this.answers.set(key, work());
    return this.answers.get(key) as Promise<T>;
  }
}
