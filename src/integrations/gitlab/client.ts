import { createRequesterFn, type FormattedResponse, type ResponseBodyTypes } from '@gitbeaker/requester-utils';
import { Gitlab } from '@gitbeaker/rest';
import { fetchJobLog } from '../forge/job-log.ts';
import { callService, type Service, unlessMissing } from '../http/call-service.ts';

export interface GitLabSettings {
  /** `group/name`, which the API takes in place of the project's id. */
  path: string;
  /** The instance's address, without `/api/v4`. */
  host: string;
  token: string;
}

const DEVELOPER = 30;

/** Gitbeaker for one project. It throws our errors: a RetryLaterError, or a RefusedError that holds the answer. */
export class GitLabClient {
  readonly path: string;
  readonly token: string;
  readonly api: InstanceType<typeof Gitlab<false>>;
  /** See `fetchJobLog`. */
  readonly jobLog: (jobId: number) => Promise<string>;
  private username: string | undefined;

  constructor(readonly settings: GitLabSettings) {
    const { host, token, path } = settings;
    const service: Service = {
      name: 'GitLab',
      urlVariable: 'GITLAB_API_URL',
      signIn: 'set GITLAB_TOKEN to a valid token',
      access: `check the name ${path}, and give GITLAB_TOKEN the api scope and the Developer role there`,
    };
    // Gitbeaker's own requester repeats a POST after a 502, which can post twice, and ignores Retry-After.
    const requesterFn = createRequesterFn(
      async (_resource, request) => request,
      async <T extends ResponseBodyTypes>(endpoint: string, request: Record<string, unknown> = {}) => {
        const { prefixUrl, searchParams = '', method, headers, body } = request as RequestInit & Record<string, string>;
        const url = new URL(endpoint, prefixUrl?.replace(/\/?$/, '/'));
        url.search = searchParams;
        return (await callService(service, url, { method, headers, body })) as FormattedResponse<T>;
      },
    );
    const jobs = `${host}/api/v4/projects/${encodeURIComponent(path)}/jobs`;
    this.jobLog = (jobId) => fetchJobLog(service, `${jobs}/${jobId}/trace`, `Bearer ${token}`);
    this.path = path;
    this.token = token;
    this.api = new Gitlab({ host, token, requesterFn } as ConstructorParameters<typeof Gitlab<false>>[0]);
  }

  async self(): Promise<string> {
    this.username ??= (await this.api.Users.showCurrentUser()).username;
    return this.username;
  }

  /** Those of `notes` that warroom's own account wrote. */
  async own<T extends { author: { username: string }; system: boolean }>(notes: T[]): Promise<T[]> {
    const self = await this.self();
    return notes.filter(({ author, system }) => author.username === self && !system);
  }

  /** By role, which may come from a group. */
  async mayWrite(userId: number | string): Promise<boolean> {
    const member = await unlessMissing(
      this.api.ProjectMembers.show(this.path, Number(userId), { includeInherited: true }),
    );
    return (member?.access_level ?? 0) >= DEVELOPER;
  }
}
