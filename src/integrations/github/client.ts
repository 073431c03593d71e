import { App, Octokit } from 'octokit';
import type { OwnComment } from '../forge/forge.ts';
import { fetchJobLog } from '../forge/job-log.ts';
import { fetchFromService, foreignAnswer, REQUEST_TIMEOUT_MS, unlessMissing } from '../http/call-service.ts';
import { explain, serviceOf } from './errors.ts';
import type { GitHubSettings } from './settings.ts';

/** What one of Octokit's methods answers with. */
export type DataOf<Method extends (...input: never[]) => Promise<{ data: unknown }>> = Awaited<
  ReturnType<Method>
>['data'];
export type Rest = Octokit['rest'];

type Written = { id: number | bigint; body?: string; html_url: string; user: { login: string } | null };

/** Octokit hands on whatever it cannot parse, as text or bytes. */
function onlyJson(octokit: Pick<Octokit, 'hook'>): void {
  octokit.hook.after('request', ({ data }) => {
    if (data && (typeof data === 'string' || data instanceof ArrayBuffer)) {
      throw foreignAnswer({ name: 'GitHub', urlVariable: 'GITHUB_API_URL' });
    }
  });
}

/** Octokit, signed in to one repository on first use, with its errors turned into ours. */
export class GitHubClient {
  readonly repository: { owner: string; repo: string };
  private octokit: Octokit | null = null;
  private login: string | undefined;

  constructor(private readonly settings: GitHubSettings) {
    this.repository = { owner: settings.owner, repo: settings.repo };
  }

  async use<T>(call: (octokit: Octokit) => Promise<T>): Promise<T> {
    try {
      this.octokit ??= await this.signIn();
      return await call(this.octokit);
    } catch (error) {
      throw explain(error, this.settings);
    }
  }

  /** Like `use`, but null if GitHub answers with one of `statuses`, a rate limit aside. */
  async find<T>(call: (octokit: Octokit) => Promise<T>, statuses = [404, 410]): Promise<T | null> {
    // A refusal to sign in says nothing about what `call` asks for.
    await this.use(async () => {});
    return unlessMissing(this.use(call), statuses);
  }

  /** The token of an App or of Actions is no user's, and only GraphQL will name its bot. REST spells that `NAME[bot]`. */
  async self(): Promise<string> {
    this.login ??= (await this.find(({ rest }) => rest.users.getAuthenticated(), [403]))?.data.login;
    this.login ??= await this.use(async ({ graphql }) => {
      const { viewer } = await graphql<{ viewer: { login: string } }>('query { viewer { login } }');
      return viewer.login.replace(/(\[bot\])?$/, '[bot]');
    });
    return this.login;
  }

  /** By permission: a member of the organisation, or a collaborator, may have read access only. */
  async mayWrite(username: string, unknown?: number[]): Promise<boolean> {
    const query = { ...this.repository, username };
    const answer = await this.find(({ rest }) => rest.repos.getCollaboratorPermissionLevel(query), unknown);
    return ['admin', 'maintain', 'write'].includes(answer?.data.permission ?? 'none');
  }

  /** Those of a list of comments that warroom's own account wrote. */
  async own(kind: OwnComment['kind'], list: (octokit: Octokit) => Promise<Written[]>): Promise<OwnComment[]> {
    const self = await this.self();
    return (await this.use(list))
      .filter(({ user }) => user?.login === self)
      .map(({ id, body = '', html_url }) => ({ id: Number(id), kind, body, url: html_url }));
  }

  /** Of an issue or a pull request, which are one to GitHub. */
  ownConversation(issue_number: number): Promise<OwnComment[]> {
    const query = { ...this.repository, issue_number, per_page: 100 };
    return this.own('conversation', ({ paginate, rest }) => paginate(rest.issues.listComments, query));
  }

  writeComment(issue_number: number, body: string, comment_id?: number): Promise<string> {
    return this.use(async ({ rest: { issues } }) => {
      const written = await (comment_id === undefined
        ? issues.createComment({ ...this.repository, issue_number, body })
        : issues.updateComment({ ...this.repository, comment_id, body }));
      return written.data.html_url;
    });
  }

  /** Of a job of Actions, whose check run has the same id. See `fetchJobLog`. */
  async jobLog(jobId: number): Promise<string> {
    const { apiUrl, owner, repo } = this.settings;
    const url = `${apiUrl}/repos/${owner}/${repo}/actions/jobs/${jobId}/logs`;
    return fetchJobLog(serviceOf(this.settings), url, `Bearer ${await this.token()}`);
  }

  /** A token that works now. Octokit keeps an App's until it nears its expiry. */
  token(): Promise<string> {
    return this.use(async (octokit) => ((await octokit.auth({ type: 'installation' })) as { token: string }).token);
  }

  private async signIn(): Promise<Octokit> {
    const { apiUrl, auth, owner, repo } = this.settings;
    const timedFetch: typeof fetch = (url, init) =>
      fetchFromService(url, { ...init, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
    // Temporal does the waiting and the retrying, where a kill cannot lose them.
    const Client = Octokit.plugin(onlyJson).defaults({
      baseUrl: apiUrl,
      userAgent: 'warroom',
      retry: { enabled: false },
      throttle: { enabled: false },
      request: { fetch: timedFetch },
    });
    if (auth.kind === 'token') return new Client({ auth: auth.token });
    const app = new App({ appId: auth.appId, privateKey: auth.privateKey, Octokit: Client });
    const id = auth.installationId ?? (await app.octokit.rest.apps.getRepoInstallation({ owner, repo })).data.id;
    return app.getInstallationOctokit(id);
  }
}
