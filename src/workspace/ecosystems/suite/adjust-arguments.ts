import { shellQuote } from '../../../text/shell-quote.ts';
import type { RunnerOptions } from './rules.ts';

const pattern = (glob = ''): string => shellQuote(glob.replaceAll(' ', '\\ '));

function branch(runner: RunnerOptions, asksForReports: boolean): string {
  const {
    program,
    when = '*',
    unless,
    drop,
    add = '',
    before = '--',
    after,
    report,
    prelude = '',
    startsRunners,
  } = runner;
  const asks =
    report && asksForReports
      ? `matches "$all" ${pattern(report.unless)} || format=${report.format} add="$add "${shellQuote(report.add)}`
      : ':';
  return `elif is ${pattern(program)} && matches "$all" ${pattern(when)} && ! matches "$all" ${pattern(unless)}; then
  drop=${pattern(drop)} add=${shellQuote(add)} before=${pattern(before)} after=${pattern(after)} last=${startsRunners ? '' : 1}
  ${prelude}
  ${asks}`;
}

/**
 * A script that stands in for programs on the PATH, so that it sees a runner's arguments whichever script, Makefile or
 * package manager gives them. Under the name `adjust`, it takes the program's path as its first argument.
 */
export function adjustingScript(
  kit: string,
  runners: RunnerOptions[],
  interpreters: string[],
  asksForReports: boolean,
): string {
  return `#!/bin/sh
kit=${shellQuote(kit)}
matches() { [ -n "$2" ] && eval "case \\$1 in $2) ;; *) false ;; esac"; }
is() { matches "/$program" "$1" || matches "/$script" "$1"; }

others= rest=$PATH:
while [ -n "$rest" ]; do
  [ "\${rest%%:*}" = "$kit/bin" ] || others=$others:\${rest%%:*}
  rest=\${rest#*:}
done
others=\${others#:} program=\${0##*/} script=
if [ "$program" = adjust ]; then
  program=$1
  shift
else
  program=$(PATH=$others; command -v "$program") || { echo "sh: 1: \${0##*/}: not found" >&2; exit 127; }
fi
if matches "\${program##*/}" ${pattern(interpreters.join('|'))}; then
  for word; do matches "$word" '-*' || { script=$word; break; }; done
fi
all=" $* " drop= add= before= after= last= format=

if false; then :
${runners.map((runner) => branch(runner, asksForReports)).join('\n')}
fi

# Tests get the PATH as it was. So does a version manager that keeps finding this script in place of the program.
export WARROOM_DEPTH=$((\${WARROOM_DEPTH:-0} + 1))
if [ -n "$last" ] || [ "$WARROOM_DEPTH" -gt 12 ]; then PATH=$others WARROOM_DEPTH=99; fi
if [ -n "$format" ]; then
  folder=$(mktemp -d "$kit/reports/XXXXXX") && pwd -P >"$folder/cwd"
  report=$folder/$format
fi
place='eval set -- \\"\\$@\\" "$add"; add=' dropped=
for word; do
  shift
  if [ -n "$dropped" ] && ! matches "$word" "''|*[!0-9]*"; then dropped=; continue; fi
  dropped=
  if matches "$word" "$drop"; then dropped=1; printf '%s\\n' "$word" >>"$kit/dropped"; continue; fi
  if matches "$word" "$before"; then eval "$place"; fi
  set -- "$@" "$word"
  if matches "$word" "$after"; then eval "$place"; fi
done
[ -n "$after" ] || eval "$place"
exec "$program" "$@"
`;
}
