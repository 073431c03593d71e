import { type Attachment, download, linksIn } from '../tracker/attachments.ts';
import type { GitLabSettings } from './client.ts';

const UPLOAD = /\/uploads\/([\da-f]{32}\/[^/?#]+)$/;
const CLOUD_STORE = 'https://storage.googleapis.com/gitlab-gprd-uploads';

/** An upload's link is to a web page, which takes no token. The API has had the project's uploads since 17.4. */
export function gitLabAttachments(
  { host, path, token }: GitLabSettings,
  body: string,
  comments: { id: string; body: string }[],
): Attachment[] {
  const uploads = `${host}/api/v4/projects/${encodeURIComponent(path)}/uploads`;
  const stores = host === 'https://gitlab.com' ? [uploads, CLOUD_STORE] : [uploads];
  return linksIn(body, comments).flatMap(({ address, name, comment }) => {
    const isOurs = address.startsWith('/') || address.startsWith(`${host}/`);
    const upload = isOurs && UPLOAD.exec(address)?.[1];
    const request = { url: `${uploads}/${upload}`, headers: { 'private-token': token }, stores };
    return upload ? [{ name, comment, download: () => download(request) }] : [];
  });
}
