import { createRequesterFn, type FormattedResponse, type ResponseBodyTypes } from '@gitbeaker/requester-utils';
import { Gitlab } from '@gitbeaker/rest';
import { callService, type Service, unlessMissing } from '../http/call-service.ts';
import type { GitLabSettings } from './settings.ts';

export type GitLabApi = InstanceType<typeof Gitlab<false>>;

const DEVELOPER = 30;

/** Gitbeaker for one project. It throws our errors: a RetryLaterError, or a RefusedError that holds the answer. */
export class GitLabClient {
  readonly settings: GitLabSettings;
  readonly api: GitLabApi;

  constructor(settings: GitLabSettings) {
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
    this.settings = settings;
    this.api = new Gitlab({ host, token, requesterFn } as ConstructorParameters<typeof Gitlab<false>>[0]);
  }

  /** By role, which may come from a group. */
  async mayWrite(userId: number): Promise<boolean> {
    const member = await unlessMissing(
      this.api.ProjectMembers.show(this.settings.path, userId, { includeInherited: true }),
    );
    return (member?.access_level ?? 0) >= DEVELOPER;
  }
}
