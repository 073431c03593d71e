import { z } from 'zod';
import type { Incident } from '../../domain/case-file.ts';

export const prose = z.string().trim().min(1).max(6000);
export const points = z.array(z.string().trim().min(1).max(2000)).max(12);
export const confidence = z.enum(['high', 'medium', 'low']);

export const fixTitle = z
  .string()
  .trim()
  .max(200)
  .nullish()
  .describe(
    'The pull request\'s title: what the fix does, not the symptom. Imperative, under 60 characters, with no "fix:" before it.',
  );

export const verifyPlan = points.describe(
  'Steps by which a person confirms the fix once it is deployed: each an action and what it should show.',
);

const optionalProse = z.string().trim().max(3000).nullish();

/** What the document says of a fix's surroundings. Each is left out where there is nothing to say. */
export const consequences = {
  production_impact: optionalProse.describe('Who is affected, and since when, if the evidence shows it.'),
  migration_safety: optionalProse.describe('Only if the fix touches a schema or stored data, or data needs repair.'),
  rollout: optionalProse.describe('Only if deploying or rolling back the fix needs something.'),
};

export function doctorNames({ roster }: Pick<Incident, 'roster'>): string[] {
  return roster.filter(({ role }) => role === 'doctor').map(({ name }) => name);
}

/** A problem for each value that is not one of `allowed`. */
export function mustBeAmong(field: string, values: (string | null | undefined)[], allowed: string[]): string[] {
  const choices = allowed.length > 0 ? `choose from ${allowed.join(', ')}` : 'leave it out';
  return values
    .filter((value) => value && !allowed.includes(value))
    .map((value) => `${field}: "${value}" is not possible here; ${choices}.`);
}
