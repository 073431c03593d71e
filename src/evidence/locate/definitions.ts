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

const KEYWORD_ONLY = PATTERNS.slice(0, 1);
const MAX_LINE = 200;

/** The names of the functions, types and top-level values that `lines` define. */
export function definitionsIn(lines: string[]): string[] {
  const names = new Set<string>();
  for (const line of lines) {
    const text = line.slice(0, MAX_LINE).trimEnd();
    // Only a keyword can define a name on a line without these, so most lines are spared the slower patterns.
    const patterns = /[=({]/.test(text) ? PATTERNS : KEYWORD_ONLY;
    for (const pattern of patterns) {
      const name = pattern.exec(text)?.[1];
      if (name === undefined) continue;
      names.add(name);
      break;
    }
  }
  return [...names];
}
