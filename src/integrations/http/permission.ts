import { unlessMissing } from './call-service.ts';

/** Something that warroom needs leave to do on a service. Finding out writes nothing. */
export interface Permission {
  /** Such as `read commit statuses`. */
  action: string;
  /** Null if the service does not tell short of a write. */
  granted: boolean | null;
  /** In the service's own words, such as `give the token Actions: read`. */
  remedy: string;
  /** Without it warroom still works, but sees less. */
  optional?: boolean;
}

/** What a project's settings ask of its forge, beyond shipping. */
export interface ForgeNeeds {
  defaultBranch: string;
  /** It posts reviews, and so the proof's status. */
  statuses: boolean;
  /** It follows red builds. */
  builds: boolean;
}

/** Whether a read is allowed. An outage or a bad token is no answer, and is thrown. */
export async function isAllowed(read: Promise<unknown>): Promise<boolean> {
  const allowed = read.then(() => true);
  return (await unlessMissing(allowed, [403, 404, 410])) ?? false;
}

/** False if any is, else null if any is unknown. */
export function allOf(...answers: (boolean | null)[]): boolean | null {
  if (answers.includes(false)) return false;
  return answers.includes(null) ? null : true;
}
