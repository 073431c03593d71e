import type { Env } from '../config/variables.ts';
import type { Memo } from '../domain/evidence.ts';
import type { Project } from '../domain/project.ts';
import type { FixCommit } from '../workspace/commit/ensure-commit.ts';
import { SIGNING_KEY, signWithKey } from '../workspace/commit/signing-key.ts';

/** How a project's commits are signed. No two signatures need be alike, so `memo` keeps the commit the same on a retry. */
export function signingOf(env: Env, { signOff }: Project, memo: Memo): Pick<FixCommit, 'sign' | 'signOff'> {
  const key = env[SIGNING_KEY];
  if (!key) return { signOff };
  return {
    signOff,
    sign: (payload, email) => memo.remember(`sign ${payload}`, () => signWithKey(key, payload, email)),
  };
}
