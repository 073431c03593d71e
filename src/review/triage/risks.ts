import { codePattern, filePattern, gather, inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isDocPath, isLockFile, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';

/** What in a changed file calls for a specialist, however small the change is. */
export type Risk = 'security' | 'dependency' | 'error-handling' | 'tests' | 'react';

const SENSITIVE_PATH =
  /auth(?!or(?!i[sz]))|login|session|passw|token|secret|crypt|permission|policy|(?<![a-z])(acl|rbac|jwt|cors|[cx]srf|saml|sso|oidc)(?![a-z])|security|payment|billing|checkout|admin|webhook|upload|middleware|migrat|Dockerfile|\.github\/workflows|\.gitlab-ci|\.(sql|tf)$/i;
const SENSITIVE_CALL =
  /\b(eval|exec\w*|spawn\w*|system|popen|subprocess|pickle|unserialize|innerHTML|dangerouslySetInnerHTML|html_safe|redirect|jwt|cors|cookies?|nonce|md5|sha1)\b|\b(select\b.{1,200}\bfrom|insert into|delete from)\b/i;
const SENSITIVE_WORD =
  /passw(or)?d|authori[sz]|authenticat|is_?admin|permission|(login|auth)_?required|require_?(login|auth)|[cx]srf|forgery|same_?site|oauth|openid|pkce|redirect_?ur[il]|code_?(verifier|challenge)|(access|refresh|id|auth)_?token|secret|api_?key|hmac|crypt|saniti[sz]|skip_?verify|session\W{1,4}\w*state/i;
const REACT_CODE =
  /(from |require\()['"](react|react-dom|react-native|next)['"/]|\buse(State|(Layout)?Effect|Memo|Callback|Ref|Context|Reducer)[(<]/;
const HANDLES_ERROR = codePattern('handlesError', /\b(?:try|catch|finally|throws?|raise)\b|\bon_?[eE]rror\b/);
const INLINE_TEST = codePattern('declaresTest', /\bassert/);
const MANIFESTS = [
  filePattern('manifest'),
  filePattern('compilerManifest'),
  ...gather(({ packages }) => packages?.manifest),
];
/** The lines of a manifest that cannot bring in a package: blank ones, comments, and what it says of itself. */
const ASKS_FOR_NOTHING = /^\s*($|#|\/\/)|^\s{0,4}["@]?(version|description|license|homepage)"?\s*[:= ]/;
/** A change this near below a `catch` is taken to be in its body. */
const HANDLER_LINES = 3;

/** The text of each changed line, and of those up to `above` lines before one. */
function changed({ hunks }: FileDiff, above = 0): string[] {
  return hunks.flatMap(({ lines }) =>
    lines
      .filter((_, at) => lines.slice(at, at + above + 1).some(({ kind }) => kind !== 'context'))
      .map(({ text }) => text),
  );
}

const shows = (lines: string[], pattern: RegExp): boolean => lines.some((text) => pattern.test(text));
const allLines = ({ hunks }: FileDiff) => hunks.flatMap(({ lines }) => lines);

const SIGNS: Record<Risk, (file: FileDiff) => boolean> = {
  security: (file) =>
    !isDocPath(file.path) &&
    !isTestPath(file.path) &&
    (SENSITIVE_PATH.test(file.path) || [SENSITIVE_CALL, SENSITIVE_WORD].some((sign) => shows(changed(file), sign))),
  dependency: (file) =>
    (isLockFile(file.path) || MANIFESTS.some((manifest) => manifest.test(file.path))) &&
    allLines(file).some(({ kind, text }) => kind === 'added' && !ASKS_FOR_NOTHING.test(text)),
  'error-handling': (file) =>
    isCodePath(file.path) && !isTestPath(file.path) && shows(changed(file, HANDLER_LINES), HANDLES_ERROR),
  tests: (file) =>
    isTestPath(file.path) ||
    isTestPath(file.oldPath) ||
    (inlineTestsOf(file.path) !== undefined && shows(changed(file, HANDLER_LINES), INLINE_TEST)),
  react: (file) =>
    /\.[jt]sx$/.test(file.path) || (isCodePath(file.path) && allLines(file).some(({ text }) => REACT_CODE.test(text))),
};

export function hasRisk(file: FileDiff, ...risks: Risk[]): boolean {
  return risks.some((risk) => SIGNS[risk](file));
}
