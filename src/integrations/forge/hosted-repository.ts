import { isCheckout } from '../../workspace/git/local-repository.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { fetchBranchTip, pushBranch } from './push.ts';

/** The git side of a forge, which is the same on every service. */
export class HostedRepository {
  readonly hosted = true;
  private readonly cloneUrl: string;
  private readonly login: () => Promise<string>;

  /** `login` gives the `user:password` that the service takes over HTTP. */
  constructor(cloneUrl: string, login: () => Promise<string>) {
    this.cloneUrl = cloneUrl;
    this.login = login;
  }

  /** The token as git configuration in the environment, so that it is in no argument, URL or file. */
  readonly credentials = async (): Promise<Record<string, string>> => {
    const basic = Buffer.from(await this.login()).toString('base64');
    // git inherits this process's variables, so ours go after any settings that are already there.
    const index = Number(process.env.GIT_CONFIG_COUNT) || 0;
    return {
      GIT_CONFIG_COUNT: String(index + 1),
      [`GIT_CONFIG_KEY_${index}`]: `http.${new URL(this.cloneUrl).origin}/.extraHeader`,
      [`GIT_CONFIG_VALUE_${index}`]: `Authorization: Basic ${basic}`,
    };
  };

  async ensureBranch(mirror: Mirror, branch: string, commit: string, signal?: AbortSignal): Promise<void> {
    await pushBranch(mirror, await this.branchesUrl(mirror), { branch, commit }, signal);
  }

  async fetchBranch(mirror: Mirror, branch: string): Promise<string | null> {
    return fetchBranchTip(mirror, mirror.reach({ url: await this.branchesUrl(mirror) }), branch);
  }

  async fetchCommand(): Promise<null> {
    return null;
  }

  /** A user's checkout is never written to. */
  private async branchesUrl({ remote }: Mirror): Promise<string> {
    return (await isCheckout(remote.url)) ? this.cloneUrl : remote.url;
  }
}
