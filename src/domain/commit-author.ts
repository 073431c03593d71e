export interface CommitAuthor {
  name: string;
  email: string;
}

const AUTHOR = /^([^<>\p{Cc}]+)<([^\s<>@\p{Cc}]+@[^\s<>@\p{Cc}]+)>$/u;

/** Reads `Name <email>`. git refuses a name that is all punctuation. */
export function parseAuthor(text: string): CommitAuthor | undefined {
  const [, name = '', email] = AUTHOR.exec(text.trim()) ?? [];
  return email && /[\p{L}\p{N}]/u.test(name) ? { name: name.trim(), email } : undefined;
}
