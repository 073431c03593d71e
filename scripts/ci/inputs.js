// The inputs of action.yml, as the runner passes them.
const FLAGS = ['target', 'project', 'setup', 'test', 'fail-on'];

export function inputOf(env, name) {
  return env[`INPUT_${name.toUpperCase()}`]?.trim() ?? '';
}

export function isOn(env, name) {
  const value = inputOf(env, name).toLowerCase();
  if (['', 'true', 'false'].includes(value)) return value !== 'false';
  throw new Error(`The input "${name}" is neither true nor false: set it to one of them.`);
}

/** The arguments of `warroom ci`. No shell reads them, and no value can pass for a flag. */
export function argumentsOf(env, report) {
  const flags = FLAGS.filter((name) => inputOf(env, name)).map((name) => `--${name}=${inputOf(env, name)}`);
  const job = inputOf(env, 'job');
  return [...flags, ...(isOn(env, 'ship') ? [] : ['--no-ship']), `--report=${report}`, ...(job ? ['--', job] : [])];
}

/** The job's variables, without the runner's own tokens, and with the input `token` as warroom's. */
export function variablesOf(env) {
  const kept = Object.entries(env).filter(([name]) => !/^(INPUT|ACTIONS)_/.test(name));
  return { ...Object.fromEntries(kept), GITHUB_TOKEN: inputOf(env, 'token') || env.GITHUB_TOKEN };
}
