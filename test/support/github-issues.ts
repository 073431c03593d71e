import { randomUUID } from 'node:crypto';
import { startEmulatedIssues } from './emulated-issues.ts';
import { PAGE } from './routes.ts';
import { fileAnswer, redirectTo, startStandIn } from './stand-in.ts';

function isTooLong({ title = '', body = '', labels = [] }) {
  return title.length > 256 || body.length > 65_536 || labels.some((label) => label.length > 50);
}

/**
 * `emulate`'s GitHub behind a front that checks the token and the length limits, and that can be told to `fail`.
 * `upload(name, bytes)` gives the Markdown for a file. Once `repository.private` is set, an image opens only by the
 * signed address in `body_html`, as with an App's token, and another file only with the token.
 */
export async function startGitHubIssues() {
  const emulator = await startEmulatedIssues();
  const { GITHUB_API_URL: behind, GITHUB_TOKEN } = emulator.env;
  const repository = { private: false };
  const uploads = new Map();
  const signed = (path) => `${server.url}/store${path}?jwt=signed&v=1`;

  function upload(name, bytes) {
    const isImage = name.endsWith('.png');
    const path = `/user-attachments/${isImage ? `assets/${randomUUID()}` : `files/${uploads.size + 1}/${name}`}`;
    uploads.set(path, bytes);
    return isImage ? `<img width="600" alt="Image" src="${server.url}${path}" />` : `[${name}](${server.url}${path})`;
  }

  function serveUpload({ pathname, search }, authorization) {
    if (pathname.startsWith('/store/')) {
      // The store refuses a second way of signing in.
      const isSigned = search === '?jwt=signed&v=1' && !authorization;
      return isSigned ? fileAnswer(uploads.get(pathname.slice('/store'.length))) : { status: 400 };
    }
    const isOpen = !repository.private || (pathname.includes('/files/') && authorization === `token ${GITHUB_TOKEN}`);
    return isOpen && uploads.has(pathname) ? redirectTo(signed(pathname)) : { status: 404 };
  }

  const rendered = (text) =>
    text.replace(/src="([^"]+)"/g, (_, source) => `src="${signed(new URL(source).pathname).replace('&', '&amp;')}"`);

  const server = await startStandIn(async ({ method, url, headers: { authorization, accept }, body }) => {
    if (/^\/(user-attachments|store)\//.test(url.pathname)) return serveUpload(url, authorization);
    if (authorization !== `token ${GITHUB_TOKEN}`) return { status: 401, body: { message: 'Bad credentials' } };
    const sent = body.length > 0 ? body : undefined;
    if (sent && isTooLong(JSON.parse(sent))) return { status: 422, body: { message: 'Validation Failed' } };
    if (url.searchParams.has('per_page')) url.searchParams.set('per_page', PAGE);
    const init = { method, headers: { authorization, 'content-type': 'application/json' }, body: sent };
    const response = await fetch(behind + url.pathname + url.search, init);
    if (url.pathname === '/repos/acme/shop') return { body: { ...(await response.json()), ...repository } };
    if (accept?.includes('.full')) {
      const written = await response.json();
      return { body: { ...written, body_html: rendered(written.body) } };
    }
    const link = response.headers.get('link')?.replaceAll(behind, server.url);
    return { status: response.status, headers: link ? { link } : {}, body: Buffer.from(await response.arrayBuffer()) };
  });
  const env = { GITHUB_API_URL: server.url, GITHUB_TOKEN };
  return {
    ...server,
    env,
    repository,
    upload,
    call: emulator.call,
    close: () => Promise.all([server.close(), emulator.close()]),
  };
}
