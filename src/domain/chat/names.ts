/** The name of a platform, which may be one that only an outside connector knows. */
export const PLATFORM_NAME = /^[a-z][a-z0-9-]{0,23}$/;

/** Chats and people are both named `platform:handle`. */
export function qualify(platform: string, handle: string): string {
  return `${platform}:${handle}`;
}

/** A handle may hold colons of its own. */
export function splitName(name: string): { platform: string; handle: string } {
  const [platform = '', ...rest] = name.split(':');
  return { platform, handle: rest.join(':') };
}

/** The id of warroom's own account, and of its mailbox. */
export const BUILT_IN = 'warroom';
