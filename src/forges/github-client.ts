import { App, Octokit } from 'octokit';
import { explain } from './github-errors.ts';
import type { GitHubSettings } from './github-settings.ts';

const REQUEST_TIMEOUT_MS = 30_000;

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

  /** A token that works now. Octokit keeps an App's until it nears its expiry. */
  token(): Promise<string> {
    return this.use(async (octokit) => ((await octokit.auth({ type: 'installation' })) as { token: string }).token);
  }

  private async signIn(): Promise<Octokit> {
    const { apiUrl, auth, owner, repo } = this.settings;
    const timedFetch: typeof fetch = (url, init) =>
      fetch(url, { ...init, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
    // Temporal does the waiting and the retrying, where a kill cannot lose them.
    const Client = Octokit.defaults({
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
