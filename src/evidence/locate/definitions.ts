const KEYWORD =
  'class|def|defp|defmacro|defmodule|defstruct|enum|fn|fun|func|function\\*?|interface|impl|macro_rules!|module|object|proc|protocol|record|struct|sub|trait|type';

/** Loose on purpose: they cover most languages without a parser for any. Each captures the name. */
const PATTERNS = [
  // `pub async fn name`, `func (s *Server) Name`, `def self.name`, `defmodule Shop.Name`
  new RegExp(`^\\s*(?:[a-z()]+ ){0,4}(?:${KEYWORD}) (?:\\([^()]*\\) )?(?:\\w+\\.)*([\\w$]+)(?! [a-z]+ [a-z]+ )`),
  // `proto.name = function`, `const name = (a) =>`, `name: async function`
  /^\s*(?:[a-z]+ ){0,2}(?:[\w$]+\.)*([\w$]+) ?[=:] ?(?:async )?(?:function\b|\([^()]*\)(?:: [^=]+)? =>|[\w$]+ =>)/,
  // `name(a) {`, `public static List<Item> name(a) throws E {`
  /^\s*(?!(?:if|for|while|switch|catch|return|else|new|await)\b)(?:[\w<>[\],.?*&:]+ ){0,5}[*&#]?([\w$]+) ?\([^()'"`]*\)[^(){};=]*\{$/,
  // Top-level constants and variables.
  /^(?:export )?(?:(?:const|let|var|val) )?([A-Za-z_$][\w$]*)(?:: [^=]+)? = (?!require\()/,
];

// Spares most lines the slower patterns.
const MAY_DEFINE = new RegExp(`\\b(?:${KEYWORD}) |\\bfunction\\b|=>|\\{$|^\\S[^=]* = `);
const MAX_LINE = 200;

/** The names of the functions, types and top-level values that `source` defines. */
export function definitionsIn(source: string): string[] {
  const names = new Set<string>();
  for (const line of source.split('\n')) {
    const text = line.slice(0, MAX_LINE).trimEnd();
    if (!MAY_DEFINE.test(text)) continue;
    for (const pattern of PATTERNS) {
      const name = pattern.exec(text)?.[1];
      if (name === undefined) continue;
      names.add(name);
      break;
    }
  }
  return [...names];
}
