import { builtinNumber } from '../domain/ticket.ts';

type Query = Record<string, string | number | null | undefined>;

/** Empty values are left out. */
export function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, value]): [string, string][] =>
    value ? [[name, String(value)]] : [],
  );
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs)}` : path;
}

const under =
  (section: string) =>
  (id: string): string =>
    `/${section}/${encodeURIComponent(id)}`;

export const incidentPath = under('incidents');
export const reviewPath = under('reviews');
export const evalPath = under('evals');
export const ticketPath = under('tickets');
export const agentPath = under('agents');

export function wikiPath(page: string): string {
  return `/wiki/${page.split('/').map(encodeURIComponent).join('/')}`;
}

export function builtinTicketPath(id: string): string | null {
  return builtinNumber(id) === null ? null : ticketPath(id);
}

/** `url` if a browser would only fetch it. Anything else, such as `javascript:`, must not become a link. */
export function webUrl(url: string | null | undefined): string | null {
  return url && /^https?:\/\//i.test(url) && URL.canParse(url) ? url : null;
}
