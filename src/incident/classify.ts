import type { Classification, Severity } from '../domain/case-file.ts';

export const ANY_SURFACE = ['cross-cutting', 'unclear'];
const FIRST_WHEN_UNCLEAR = 'frontend-doctor';

const MANY_BLOCKED =
  /\b(outage|(is|are|went) down|(all|every|no) (users?|customers?)|nobody can|no one can|everyone|data loss)\b/i;
const RECURRING = /\b(again|always|every time|keeps|recurring|repeatedly|intermittent(ly)?|several|many)\b/i;

export interface Clues {
  complaint: string;
  surfaces: string[];
  /** The likeliest file at fault. */
  suspect: string | undefined;
  seenBefore: boolean;
}

function surfaceOf(path: string, surfaces: string[]): string | undefined {
  const folders = path.toLowerCase().split('/');
  return surfaces.find((name) => folders.includes(name.toLowerCase()));
}

export function severityOf({ complaint, seenBefore }: Pick<Clues, 'complaint' | 'seenBefore'>): Severity {
  if (MANY_BLOCKED.test(complaint)) return 'p0';
  return seenBefore || RECURRING.test(complaint) ? 'p1' : 'p2';
}

/** The first doctor, where no model could choose better: it is the only one, or the likeliest files are all its own. */
export function doctorByRule(likeliest: string[], surfaces: string[], doctors: string[]): string | null {
  if (doctors.length === 1) return doctors[0] ?? null;
  const [surface, ...others] = likeliest.map((path) => surfaceOf(path, surfaces));
  const agreed = others.length > 0 && others.every((other) => other === surface);
  return doctors.find((name) => agreed && surface && name === `${surface}-doctor`) ?? null;
}

/** A classification from wording and paths alone, for when no model gives one. */
export function classifyByRule(clues: Clues, doctors: string[]): Classification {
  const surface = surfaceOf(clues.suspect ?? '', clues.surfaces) ?? 'unclear';
  const specialist = doctors.filter((name) => name === `${surface}-doctor`);
  const reason = "Classified by rule, from the complaint's wording and the suspect files.";
  return withFirstDoctors({ surface, severity: severityOf(clues), doctors: specialist, reason }, doctors);
}

/** An unclear complaint starts where the user saw it: with the frontend doctor, who can refer it on. */
export function withFirstDoctors(classification: Classification, available: string[]): Classification {
  const chosen = classification.doctors.filter((name) => available.includes(name));
  if (classification.surface !== 'unclear' && chosen.length > 0) {
    return { ...classification, doctors: [...new Set(chosen)] };
  }
  const first = available.includes(FIRST_WHEN_UNCLEAR) ? [FIRST_WHEN_UNCLEAR] : available.slice(0, 1);
  return { ...classification, doctors: [...new Set([...first, ...chosen])] };
}
