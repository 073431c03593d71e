import type { Env } from '../../config/variables.ts';
import type { Build } from '../../domain/build.ts';

/** What a CI run was started for. With `unasked`, the reason why it is acted on only if a job is named. */
export type CiEvent =
  | { kind: 'issue'; number: number; unasked?: string }
  /** `readOnly`: the forge has withheld its secrets and write access, as it does from a fork. */
  | { kind: 'pull'; number: number; readOnly: boolean; unasked?: string }
  /** `build` is the run that failed, where the forge can list those before it. */
  | { kind: 'branch'; branch: string; build?: Build; unasked?: string }
  | { kind: 'comment'; on: 'issue' | 'pull'; number: number; account: string; body: string }
  | { kind: 'other'; unasked: string };

/** The CI job that this process runs in. */
export interface CiRun {
  /** Such as `acme/shop`. */
  repository: string;
  event: CiEvent;
  /** warroom's own variables, as they follow from the runner's. */
  env: Env;
}

/** Where a runner keeps the checkout and its own files. Both may hold its token, so the sandbox hides them. */
export const RUNNER_FOLDERS = ['GITHUB_WORKSPACE', 'RUNNER_TEMP', 'CI_PROJECT_DIR'];
