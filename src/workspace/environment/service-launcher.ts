import { randomUUID } from 'node:crypto';
import type { RunResult } from '../../domain/command.ts';
import { shellQuote } from '../../text/shell-quote.ts';
import type { Launcher } from '../sandbox/sandbox.ts';
import { refusal } from '../sandbox/supervise.ts';

/** A service as shell lines. They find a folder for their own files in `$WARROOM_SERVICE`. */
export interface ServicePlan {
  name: string;
  start: string;
  /** Without it, `start` has to end, and to succeed. */
  ready?: string;
  /** For a service that would leave something behind if it were killed. */
  stop?: string;
  waitSeconds: number;
  /** What to do if it fails. */
  remedy: string;
}

const LOG_BYTES = 3000;
const SPARE_MS = 30_000;

/**
 * Takes the mark and the services' folder. `fail` reports on the command's output, after the mark, and ends the run at
 * once, since the command might wait for its service for ever. A `start` that ends with 0 may have left a daemon.
 */
const FUNCTIONS = `mark=$1 dir=$2; shift 2
exec 4>&1 >/dev/null 2>&1
fail() {
  [ -e "$dir/stopping" ] && return
  printf '%s failed %s %s\\n%s\\n%s ends\\n' "$mark" "$1" "$2" "$(tail -q -c ${LOG_BYTES} "$dir/$1.log" "$dir/$1.ready")" "$mark" >&4
  kill -KILL 0
}
within() { WARROOM_SERVICE="$dir/$1" /bin/sh -c "$2" 4>&-; }
start() {
  mkdir -p "$dir/$1"
  { within "$1" "$2" >"$dir/$1.log" 2>&1 || fail "$1" $?; : >"$dir/$1.ended"; } &
}
limit() { { sleep "$2" 4>&-; fail "$1" "$3"; } & timer=$!; }
await() {
  limit "$1" "$3" late
  tries=0
  until within "$1" "$2" >"$dir/$1.ready" 2>&1; do
    tries=$((tries + 1))
    if [ $tries -lt 30 ]; then sleep 0.01; else sleep 0.1; fi
  done
  kill $timer
}
verify() {
  [ $status = 0 ] && [ ! -e "$dir/$1.ended" ] && return
  limit "$1" "$3" gone
  within "$1" "$2" >"$dir/$1.ready" 2>&1 || fail "$1" gone
  kill $timer
}`;

/** Starts services in order, each once the last is ready, then runs the command, and tells their faults from its own. */
export class ServiceLauncher implements Launcher {
  readonly argv: string[];
  readonly limitMs: number;
  private readonly id = `warroom-services-${randomUUID()}`;
  readonly mark = `${this.id} ready\n`;

  constructor(
    private readonly plans: ServicePlan[],
    folder: string,
  ) {
    this.argv = ['/bin/sh', '-c', script(plans), 'sh', this.id, folder];
    this.limitMs = plans.reduce((sum, { waitSeconds }) => sum + waitSeconds * 1000, SPARE_MS);
  }

  /** The command's own result, or a refusal that says which service failed. */
  interpret(run: RunResult): RunResult {
    const report = new RegExp(`${this.id} failed (\\d+) (\\w+)\\n([^]*?)${this.id} ends`).exec(run.output);
    const [, index, how = '', log = ''] = report ?? [];
    const plan = this.plans[Number(index)];
    const began = run.output.includes(this.mark);
    if (plan) {
      const said = log.trim() ? `Its output ends:\n${log.trim()}` : 'It printed nothing.';
      const fact = `The service ${plan.name} ${trouble(plan, how, began)}`;
      return refusal(`${fact}: ${plan.remedy}. ${said}`, run.sandboxed);
    }
    if (began || run.outcome === 'refused') return { ...run, output: run.output.replace(this.mark, '') };
    return refusal(`The services ended the run before the command began: check \`services\`.`, run.sandboxed);
  }
}

function trouble({ ready, waitSeconds }: ServicePlan, how: string, began: boolean): string {
  if (how === 'gone') return 'stopped answering while the command ran';
  if (how !== 'late') return `exited with ${how} ${began ? 'while the command ran' : 'as it started'}`;
  return ready ? `was not ready within ${waitSeconds} s` : `has no \`ready\`, and did not end within ${waitSeconds} s`;
}

function script(plans: ServicePlan[]): string {
  const each = (line: (plan: ServicePlan, index: number) => string | undefined): string[] =>
    plans.flatMap((plan, index) => line(plan, index) ?? []);
  const ended = 'test -e "$WARROOM_SERVICE.ended"';
  return [
    FUNCTIONS,
    ...each(
      ({ start, ready = ended, waitSeconds }, index) =>
        `start ${index} ${shellQuote(start)}\nawait ${index} ${shellQuote(ready)} ${waitSeconds}`,
    ),
    `printf '%s ready\\n' "$mark" >&4`,
    // In a subshell, so that the shell's word on a command that was killed stays out of the output.
    '(exec "$@" >&4 2>&4 4>&-)',
    'status=$?',
    ...each(({ ready, waitSeconds }, index) => ready && `verify ${index} ${shellQuote(ready)} ${waitSeconds}`),
    ': >"$dir/stopping"',
    ...each(({ stop }, index) => stop && `within ${index} ${shellQuote(stop)}`),
    'exit $status',
  ].join('\n');
}
