import { type Answer, callService, foreignAnswer, type Service, unlessMissing } from '../http/call-service.ts';

export interface GiteaSettings {
  /** `owner/name`. */
  path: string;
  /** The instance's address, without `/api/v1`. */
  host: string;
  token: string;
}

export interface User {
  id: number;
  login: string;
}

export interface Asset {
  name: string;
  uuid: string;
}

export interface Comment {
  id: number;
  user: User | null;
  body: string;
  html_url: string;
  created_at: string;
  assets?: Asset[] | null;
}

type Query = Record<string, string>;

/** Gitea's default maximum. An instance may send fewer. */
const PAGE_SIZE = '50';

/** The API of Gitea or Forgejo. It throws our errors: a RetryLaterError, or a RefusedError that holds the answer. */
export class GiteaClient {
  /** The start of the path of each of the repository's endpoints. */
  readonly repo: string;
  readonly service: Service;
  readonly authorization: string;
  private login: string | undefined;

  constructor(readonly settings: GiteaSettings) {
    this.repo = `/repos/${settings.path}`;
    this.authorization = `token ${settings.token}`;
    this.service = {
      name: 'Gitea',
      urlVariable: 'GITEA_API_URL',
      signIn: 'set GITEA_TOKEN to a valid token',
      access: `check the name ${settings.path}, that the account of GITEA_TOKEN may write there, and that the token has the scopes write:repository, write:issue, read:user and read:organization`,
    };
  }

  async get<T>(path: string, query?: Query): Promise<T> {
    return (await this.request('GET', path, query)).body as T;
  }

  async send<T>(method: 'POST' | 'PATCH' | 'DELETE', path: string, body?: object): Promise<T> {
    return (await this.request(method, path, {}, body)).body as T;
  }

  /** Pages by the total, since several lists have no Link header. `key` names the items where an object holds them. */
  async list<T>(path: string, query: Query = {}, { key = '', maxPages = Infinity } = {}): Promise<T[]> {
    const all: T[] = [];
    for (let page = 1; page <= maxPages; page++) {
      const { body, headers } = await this.request('GET', path, { ...query, limit: PAGE_SIZE, page: String(page) });
      // An empty list may come as null.
      const items = (key ? (body as Record<string, unknown> | null)?.[key] : body) ?? [];
      if (!Array.isArray(items)) throw foreignAnswer(this.service);
      all.push(...items);
      if (items.length === 0 || all.length >= Number(headers['x-total-count'] ?? 0)) break;
    }
    return all;
  }

  async self(): Promise<string> {
    this.login ??= (await this.get<User>('/user')).login;
    return this.login;
  }

  /** Those of `written` that warroom's own account wrote. */
  async own<T extends { user: User | null }>(written: T[]): Promise<T[]> {
    const self = await this.self();
    return written.filter(({ user }) => user?.login === self);
  }

  /** Of an issue or a pull request, oldest first. It comes whole, whatever page is asked for. */
  conversation(number: number | string): Promise<Comment[]> {
    return this.list(`${this.repo}/issues/${number}/comments`, {}, { maxPages: 1 });
  }

  writeComment(number: number | string, body: string, id?: number): Promise<Comment> {
    return id === undefined
      ? this.send('POST', `${this.repo}/issues/${number}/comments`, { body })
      : this.send('PATCH', `${this.repo}/issues/comments/${id}`, { body });
  }

  /** Null where the account may not ask, or there is no such thing. */
  find<T>(path: string, query?: Query): Promise<T | null> {
    return unlessMissing(this.get<T>(path, query), [403, 404]);
  }

  url(path: string): string {
    return `${this.settings.host}/api/v1${path}`;
  }

  private request(method: string, path: string, query: Query = {}, body?: object): Promise<Answer> {
    const url = new URL(this.url(path));
    url.search = new URLSearchParams(query).toString();
    const headers = { authorization: this.authorization, 'content-type': 'application/json' };
    return callService(this.service, url, { method, headers, body: JSON.stringify(body) });
  }
}
