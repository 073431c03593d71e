import { startEmulatedIssues } from './emulated-issues.ts';
import { PAGE } from './routes.ts';
import { startStandIn } from './stand-in.ts';

function isTooLong({ title = '', body = '', labels = [] }) {
  return title.length > 256 || body.length > 65_536 || labels.some((label) => label.length > 50);
}

/** `emulate`'s GitHub behind a front that checks the token and the length limits, and that can be told to `fail`. */
export async function startGitHubIssues() {
  const emulator = await startEmulatedIssues();
  const { GITHUB_API_URL: behind, GITHUB_TOKEN } = emulator.env;
  const server = await startStandIn(async ({ method, url, headers: { authorization }, body }) => {
    if (authorization !== `token ${GITHUB_TOKEN}`) return { status: 401, body: { message: 'Bad credentials' } };
    const sent = body.length > 0 ? body : undefined;
    if (sent && isTooLong(JSON.parse(sent))) return { status: 422, body: { message: 'Validation Failed' } };
    if (url.searchParams.has('per_page')) url.searchParams.set('per_page', PAGE);
    const init = { method, headers: { authorization, 'content-type': 'application/json' }, body: sent };
    const response = await fetch(behind + url.pathname + url.search, init);
    const link = response.headers.get('link')?.replaceAll(behind, server.url);
    return { status: response.status, headers: link ? { link } : {}, body: Buffer.from(await response.arrayBuffer()) };
  });
  const env = { GITHUB_API_URL: server.url, GITHUB_TOKEN };
  return { ...server, env, call: emulator.call, close: () => Promise.all([server.close(), emulator.close()]) };
}
