export interface Secret {
  /** What it looks like, such as `GitHub token`. Safe to show. */
  kind: string;
  value: string;
  /** Where it starts in the text. */
  index: number;
}

const SHAPES: [kind: string, pattern: RegExp][] = [
  // The body ends at the first character that no key holds, so a key that was cut short is still caught.
  [
    'private key',
    /-----BEGIN [A-Z ]{0,30}PRIVATE KEY(?: BLOCK)?-----(?:[\w\s+/=\\:,.]|-(?!----)){40,20000}(?:-?-----END [A-Z ]{1,50}-----)?/g,
  ],
  ['GitHub token', /\b(?:gh[pousr]_[A-Za-z0-9]{36,}|github_pat_\w{40,})/g],
  ['GitLab token', /\bglpat-[\w-]{20,}/g],
  ['Slack token', /\b(?:xox[abeprs]|xapp)-\d[A-Za-z0-9-]{10,}/g],
  ['Slack webhook', /(?<=hooks\.slack\.com\/services\/)T\w+\/B\w+\/\w{20,}/g],
  ['model API key', /(?<![\w-])sk-(?:(?:ant|proj|svcacct|admin|or)-[\w-]{30,}|[A-Za-z0-9]{32,})/g],
  ['Google API key', /\bAIza[\w-]{35}/g],
  ['AWS access key', /\b(?:AKIA|ASIA)[A-Z0-9]{16}\b/g],
  ['Stripe key', /\b(?:[sr]k_live|whsec)_[A-Za-z0-9]{20,}/g],
  ['npm token', /\bnpm_[A-Za-z0-9]{36}\b/g],
  ['Linear key', /\blin_(?:api|oauth)_[A-Za-z0-9]{32,}/g],
  ['warroom token', /\bwr_tok_[\w-]{43}/g],
  ['chat gateway token', /\bwr_(?:acc|mbx|con)_[\w-]{43}/g],
  ['JSON web token', /(?<![\w-])eyJ[\w-]{8,}\.eyJ[\w-]{8,}\.[\w-]{16,}/g],
  ['bearer token', /(?<=authorization["']?[:=] ?["']?(?:bearer|basic) )[\w.~+/=-]{20,}/gi],
];

// A placeholder such as ${PASSWORD}, %s or <password> is code that a doctor needs to see.
const URL_PASSWORD = /(?<=\w:\/\/[^\s:/@"'`]{0,200}:)(?![$<{*[]|#\{|%[s(])[^\s/"'`]{1,500}(?=@[\w[])/g;
const SECRET_NAME =
  /SECRET|TOKEN(?!S|IZ)|PASSW(?:OR)?D|PASSPHRASE|CREDENTIAL|APIKEY|(?:^|_)(?:KEY|PASS|PAT|DSN|AUTH)$|_KEY_/i;
const POINTER_NAME = /_(?:FILE|PATH|DIR|SOCK|ID|NAME)$/i;

/** Strings in `text` with the shape of a well-known credential, in order. */
export function findSecrets(text: string): Secret[] {
  return SHAPES.flatMap(([kind, pattern]) => matches(text, kind, pattern)).sort((a, b) => a.index - b.index);
}

/**
 * Replaces the secrets of `env`, passwords in URLs, well-known credentials and what `findMore` finds with `[redacted]`.
 * Lines keep their numbers.
 */
export function createRedactor(
  env: Record<string, string | undefined>,
  findMore: (text: string) => Secret[] = () => [],
): (text: string) => string {
  const values = [...new Set(Object.entries(env).flatMap(([name, value]) => secretsOf(name, value?.trim() ?? '')))];
  return (text) => {
    const known = values.flatMap((value) => occurrences(text, value));
    return blot(text, [...known, ...findMore(text), ...findSecrets(text), ...matches(text, 'password', URL_PASSWORD)]);
  };
}

export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name) && !POINTER_NAME.test(name);
}

/** The passwords in the URLs of `text`, as written and decoded. */
export function urlPasswords(text: string): string[] {
  return (text.match(URL_PASSWORD) ?? []).flatMap((password) => [password, decoded(password)]);
}

export function matches(text: string, kind: string, pattern: RegExp): Secret[] {
  return Array.from(text.matchAll(pattern), (match) => ({ kind, value: match[0], index: match.index }));
}

function occurrences(text: string, value: string): Secret[] {
  const found: Secret[] = [];
  for (let index = text.indexOf(value); index !== -1; index = text.indexOf(value, index + value.length)) {
    found.push({ kind: 'variable', value, index });
  }
  return found;
}

function secretsOf(name: string, value: string): string[] {
  return [...(isSecretName(name) ? [value] : []), ...urlPasswords(value)].filter(isDistinctive).flatMap(spellings);
}

/** Replacing a value such as `true`, `4096` or `postgres` everywhere would ruin the text and hide nothing. */
function isDistinctive(value: string): boolean {
  return value.length >= 6 && !/^(?:[a-z]{1,11}|\d{1,8})$/.test(value);
}

function spellings(value: string): string[] {
  const wellFormed = !/\p{Surrogate}/u.test(value);
  return [value, JSON.stringify(value).slice(1, -1), ...(wellFormed ? [encodeURIComponent(value)] : [])];
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Works on positions, so that secrets which overlap leave no part of either behind. */
export function blot(text: string, secrets: Secret[]): string {
  let result = '';
  let done = 0;
  for (const { index, value } of secrets.sort((a, b) => a.index - b.index)) {
    const end = index + value.length;
    if (end <= done) continue;
    if (index >= done) result += `${text.slice(done, index)}[redacted]`;
    result += text.slice(Math.max(index, done), end).replace(/[^\n]+/g, '');
    done = end;
  }
  return result + text.slice(done);
}
