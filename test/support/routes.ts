/** The reply of the route that `call` ("METHOD /path") matches, if any. Each `:` is a segment that the handler gets. */
export function matchRoute(routes, call) {
  for (const [route, handle] of Object.entries(routes)) {
    const match = new RegExp(`^${route.replaceAll(':', '([^/]+)')}$`).exec(call);
    if (match) return handle(...match.slice(1));
  }
}

/** One page of `items` with a Link header to the next, as GitHub and GitLab send them. */
export function linkedPage(url, items) {
  const size = Math.min(Number(url.searchParams.get('per_page') ?? 20), 100);
  const page = Number(url.searchParams.get('page') ?? 1);
  const next = new URL(url);
  next.searchParams.set('page', String(page + 1));
  const headers = page * size < items.length ? { link: `<${next}>; rel="next"` } : {};
  return { headers, body: items.slice((page - 1) * size, page * size) };
}
