const COMMENT = /^(?:\/\/|\/?\*|#(?!\s*(?:include|import|define)))/;
const PASSES_ON =
  /^(?:(?:pub(?:\(\w+\))? )?(?:use|mod) [^{]*(?:;|::\{.*)$|(?:import|from|require\w*|autoload|#\s*include)\b|export (?:type )?[*{'"]|[\w$. {},:]+ = require\([^()]+\)[\w.]*;?$)/;
/** Names in a list, such as that of a long import, and the brackets around them. */
const ONLY_NAMES =
  /^(?:(?:__all__ \+?=|module\.exports =|\} from \S+|[\s()[\]{},;]|end$|["']?[\w$]+(?: as [\w$]+)?["']?(?:,|$)))*$/;
const MAX_LINE = 200;
const FEWEST_IMPORTS = 3;

/** Whether a file imports and exports, with next to no code of its own. It has the names of everything, and no bugs. */
export function isIndex(lines: string[]): boolean {
  let [imports, code] = [0, 0];
  for (const whole of lines) {
    const line = whole.slice(0, MAX_LINE).trim();
    if (PASSES_ON.test(line)) imports++;
    else if (!COMMENT.test(line) && !ONLY_NAMES.test(line)) code++;
    // No index has so much code, and most files can stop here.
    if (code > 30) return false;
  }
  return imports >= FEWEST_IMPORTS && code <= imports / 3;
}
