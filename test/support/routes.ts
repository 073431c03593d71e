/** A service may send fewer items than were asked for. Short pages let a test reach the second one cheaply. */
export const PAGE = 10;

/** The reply of the route that `call` ("METHOD /path") matches, if any. Each `:` is a segment that the handler gets. */
export function matchRoute(routes, call) {
  for (const [route, handle] of Object.entries(routes)) {
    const match = new RegExp(`^${route.replaceAll(':', '([^/]+)')}$`).exec(call);
    if (match) return handle(...match.slice(1));
  }
}

/** One page of `items` with a Link header to the next, as GitHub and GitLab send them. */
export function linkedPage(url, items) {
  const page = Number(url.searchParams.get('page') ?? 1);
  const next = new URL(url);
  next.searchParams.set('page', String(page + 1));
  const headers = page * PAGE < items.length ? { link: `<${next}>; rel="next"` } : {};
  return { headers, body: items.slice((page - 1) * PAGE, page * PAGE) };
}
