import { type Attachment, download, isInStore, type Link, linksIn } from '../tracker/attachments.ts';
import type { GitHubClient } from './client.ts';

/** Where github.com sends those who ask for an upload. Anyone can own another bucket, so they are named in full. */
const CLOUD_STORES = [
  'https://user-images.githubusercontent.com',
  'https://private-user-images.githubusercontent.com',
  'https://objects.githubusercontent.com',
  'https://github-production-user-asset-6210df.s3.amazonaws.com',
  'https://github-production-repository-file-5c1aeb.s3.amazonaws.com',
];
const UPLOAD_PATH =
  /^\/(?:user-attachments|storage\/user\/\d+|[\w.-]+\/[\w.-]+)\/(?:assets|files)\/[\da-f-]+(?:\/[^/]+)?$/;
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/;

/** GitHub has no API for attachments: they are links in the text. */
export class GitHubAttachments {
  private readonly fileHosts: string[];
  private isPrivate: Promise<boolean> | undefined;

  constructor(
    private readonly client: GitHubClient,
    private readonly origin: string,
    private readonly issueNumber: number,
  ) {
    const { hostname } = new URL(origin);
    if (hostname === 'github.com') this.fileHosts = CLOUD_STORES;
    // Enterprise Server keeps them on a subdomain, unless it has none.
    else this.fileHosts = /[a-z]$/.test(hostname) ? [origin.replace('//', '//media.')] : [];
  }

  list(body: string, comments: { id: string; body: string }[]): Attachment[] {
    return linksIn(body, comments)
      .filter(({ address }) => this.isUpload(address) || isInStore(address, this.fileHosts))
      .map((link) => ({ name: link.name, comment: link.comment, download: () => this.fetch(link) }));
  }

  private isUpload(address: string): boolean {
    return isInStore(address, [this.origin]) && UPLOAD_PATH.test(new URL(address).pathname);
  }

  private async fetch(link: Link): Promise<Buffer> {
    const { client } = this;
    const stores = [this.origin, ...this.fileHosts];
    const url = link.address;
    this.isPrivate ??= client.use(async ({ rest }) => (await rest.repos.get(client.repository)).data.private);
    // In a public repository, the token would only help a stranger to name the file of a private one.
    if (!this.isUpload(url) || !(await this.isPrivate)) return download({ url, stores });
    const signed = await this.signedAddress(link);
    if (signed) return download({ url: signed, stores });
    return download({ url, stores, headers: { authorization: `token ${await client.token()}` } });
  }

  /** Only a classic token opens an upload itself, but the rendered text has a signed address for each image. */
  private async signedAddress({ address, comment }: Link): Promise<string | undefined> {
    const [uuid] = UUID.exec(address) ?? [];
    if (!uuid) return undefined;
    const request = { ...this.client.repository, mediaType: { format: 'full' } };
    const { data } = await this.client.use<{ data: { body_html?: string } }>(({ rest: { issues } }) =>
      comment === null
        ? issues.get({ ...request, issue_number: this.issueNumber })
        : issues.getComment({ ...request, comment_id: Number(comment) }),
    );
    const images = [...(data.body_html ?? '').matchAll(/<img [^>]*?\bsrc="([^"]+)"/g)];
    const sources = images.map(([, source = '']) => source.replaceAll('&amp;', '&'));
    return sources.find((source) => source.includes(uuid) && source !== address);
  }
}
