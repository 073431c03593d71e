import type { EarlyReturn } from '../../ecosystem.ts';

const PARAMETERS = String.raw`(?:<[^<>()]*>)?\((?:[^()]|\([^()]*\))*\)(?:: [^\n=;]+?)?`;
const ARROW = String.raw`(?:[\w$] =|^[ \t]*[\w$]+:|export default) (?:async )?(?:${PARAMETERS}|[\w$]+) =>\s*`;
const FUNCTION = String.raw`(?:\bfunction\b[ *]*[\w$]+|(?:[=:]|export default) (?:async )?function[ *]*) ?${PARAMETERS} ?\{`;
const METHOD = String.raw`^[ \t]+(?:[a-z]+ )*(?!(?:if|for|while|switch|catch|with|await|function|constructor)\b)#?[\w$]+ ?${PARAMETERS} \{$`;

const isTyped = (path: string): boolean => /\.[cm]?tsx?$/.test(path);
const always = (path: string): string => (isTyped(path) ? '(true as boolean)' : '(true)');
const nothing = (path: string): string => (isTyped(path) ? '(undefined as never)' : 'undefined');

export const earlyReturns: EarlyReturn[] = [
  {
    opens: new RegExp(String.raw`${FUNCTION}|${METHOD}|${ARROW}\{`, 'gm'),
    code: (_, path) => [` if ${always(path)} return ${nothing(path)};`],
  },
  {
    opens: new RegExp(String.raw`${ARROW}(?=[^\s{])`, 'gm'),
    code: (_, path) => [`${always(path)} ? ${nothing(path)} : `],
  },
];
