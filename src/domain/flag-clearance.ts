import type { Flag, Proof } from './proof.ts';

/** A doctor's reply to the flags of one rule. */
export interface FlagAnswer {
  rule: string;
  answer: string;
}

/** A flag that the validator found harmless, and why. */
export interface FlagClearance extends Pick<Flag, 'rule' | 'detail'> {
  reason: string;
}

export function mayClear({ level, clearable }: Flag): boolean {
  return level === 'review' && clearable === true;
}

/** A fix that is carried to a newer commit raises the same flag on other lines. */
function withoutLines(detail: string): string {
  return detail.replace(/:\d+\b/g, '');
}

/** The proof with each cleared flag turned into a note that gives the reason. No other flag can be changed. */
export function withClearedFlags(proof: Proof, cleared: FlagClearance[] = []): Proof {
  const flags = proof.flags.map((flag): Flag => {
    const clearance = cleared.find(
      ({ rule, detail }) => rule === flag.rule && withoutLines(detail) === withoutLines(flag.detail),
    );
    if (!clearance || !mayClear(flag)) return flag;
    return { rule: flag.rule, level: 'note', detail: `${flag.detail} The validator cleared this: ${clearance.reason}` };
  });
  return { ...proof, flags };
}
