import { App, Octokit, RequestError } from 'octokit';
import { UsageError } from '../../domain/errors.ts';
import { fetchFromService, foreignAnswer, REQUEST_TIMEOUT_MS } from '../http/call-service.ts';
import { explain } from './errors.ts';
import type { GitHubSettings } from './settings.ts';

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
  readonly settings: GitHubSettings;
  private octokit: Octokit | null = null;

  constructor(settings: GitHubSettings) {
    this.settings = settings;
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
    return this.use((octokit) =>
      call(octokit).catch((error: unknown) => {
        const absent = error instanceof RequestError && statuses.includes(error.status);
        if (absent && explain(error, this.settings) instanceof UsageError) return null;
        throw error;
      }),
    );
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
