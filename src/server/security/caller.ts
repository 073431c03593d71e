import type { Context } from 'hono';
import type { Role } from '../../domain/access.ts';

/** Who made a request. */
export interface Caller {
  /** Null for the main token, which is shared, and whose holder may give any name. */
  name: string | null;
  role: Role;
  /** Set if a named token vouches for the caller. */
  tokenId?: string;
  /** Set if a trusted proxy does. */
  viaProxy?: true;
}

declare module 'hono' {
  interface ContextVariableMap {
    /** Unset on the paths that need no token. */
    caller: Caller | undefined;
  }
}

/** The fields in which a request says who makes it. */
export const NAME_FIELDS = ['by', 'author', 'creator'] as const;

export type NameField = (typeof NAME_FIELDS)[number];

export function callerName(c: Context): string | undefined {
  return c.get('caller')?.name ?? undefined;
}

/** `input` with the caller's name in `field`, if the caller has one. */
export function withCallerName<T extends object>(c: Context, input: T, field: NameField = 'by'): T {
  const name = callerName(c);
  return name ? { ...input, [field]: name } : input;
}
