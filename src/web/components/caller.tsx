import { type Child, createContext, useContext } from 'hono/jsx';
import type { Caller } from '../../server/security/caller.ts';

/** Whom the page is for. */
export const CallerContext = createContext<Caller | undefined>(undefined);

export function useMayWrite(): boolean {
  return useContext(CallerContext)?.role !== 'viewer';
}

/** For what leads to a form or frames one. A `Form` hides itself. */
export function OperatorOnly({ children }: { children: Child }) {
  // biome-ignore lint/complexity/noUselessFragments: a component must return an element.
  return useMayWrite() ? <>{children}</> : null;
}

/** What a viewer reads where an operator has a form. */
export function ViewerHint({ children }: { children: Child }) {
  return useMayWrite() ? null : <p class="muted">{children}</p>;
}
