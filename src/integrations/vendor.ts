import type { Env, VariableName } from '../config/variables.ts';
import type { CiRun } from './forge/ci-run.ts';
import type { ForgeTerms, HostedForge } from './forge/hosted-forge.ts';
import type { IssueService } from './tracker/issue-service.ts';
import type { Source } from './webhook/source.ts';

/** What a vendor's `index.ts` declares. That file imports no SDK: they are slow to load, so `connect` does it. */
export interface Vendor {
  /** As people write it, such as `GitHub`. */
  title: string;
  webhook: Source;
  /** Variables that may hold the path of a key, which the sandbox then hides. */
  keyFiles?: VariableName[];
}

/** Returns a setting that is there, and otherwise tells the user to set `what`. */
export type Need = <T>(value: T | null | undefined, what: string) => T;

export interface TrackerVendor extends Vendor {
  tracker: {
    /** What to set where a project has no name on this service. */
    nameSetting: string;
    /** The id in any usual spelling of a ticket of the repository, team or project `name`; null for any other. */
    ticketId(reference: string, name: string): string | null;
    /** Makes no request. */
    connect(name: string, env: Env, need: Need): Promise<IssueService>;
  };
}

export interface ForgeVendor extends TrackerVendor {
  forge: ForgeTerms & {
    tokenVariable: VariableName;
    urlVariable: VariableName;
    /** Matches the path in a pull request's URL, and captures the repository's path and the number. */
    pullPath: RegExp;
    /** The `owner/name` in a repository's URL, if that is on this service. */
    repositoryIn(url: string, env: Env): string | null;
    /** Null if no credentials are set. Makes no request. */
    connect(repository: string, env: Env, gitUrl?: string): Promise<HostedForge | null>;
    /** Null unless this process is a job of the service's own CI. */
    ciRun?(env: Env): CiRun | null;
  };
}
