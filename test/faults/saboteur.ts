import { setTimeout as sleep } from 'node:timers/promises';
import { BAD_ANSWERS } from './matrix.ts';

/** Long enough for the step that was let go to meet the outage. */
const OUTAGE_MS = 1500;

/** Names each point that a run passes, in words that hold for every run, and strikes where a fault is due. */
export class Saboteur {
  points = new Map();
  struck = [];
  /** Model calls whose step had once returned, or whose worker had been given a sound answer already. */
  boughtAgain = [];
  #finished = new Set();
  #answered = new Set();
  #names = new Map();
  #latest = null;
  #repairs = Promise.resolve();

  /** `victims` has a `crash` and a `recover` for each mode of fault that is no bad answer. */
  constructor(runId, faults, victims) {
    this.runId = runId;
    this.due = [...faults];
    this.victims = victims;
  }

  async atStep(moment, identity) {
    const step = this.#nameOf(identity);
    if (moment === 'before' && !identity.isLocal) this.#latest = step;
    if (moment === 'after') this.#finished.add(step);
    const fault = this.#pass({ name: `${step} ${moment}`, step, moment });
    if (fault) await this.bringDown(fault.mode);
  }

  watch(service, standIn) {
    standIn.http.prependListener('request', ({ method, url, headers }, outgoing) => {
      const identity = JSON.parse(headers['x-step'] ?? 'null');
      // git does not say for which step it asks, and only one step at a time uses it.
      const step = identity ? this.#nameOf(identity) : this.#latest;
      const line = `${method} ${url.split('?')[0]}`;
      const moment = method === 'GET' || line.endsWith('git-upload-pack') ? 'read' : 'write';
      const fault = this.#pass({ name: `${step} ${line}`, step, moment, service });
      if (service === 'model') this.#buy(step, identity.pid, fault);
      if (!fault) return;
      const answerAfterCrash = { reply: (answer) => this.bringDown(fault.mode).then(() => answer), after: true };
      const { reply, after } = BAD_ANSWERS[fault.mode] ?? answerAfterCrash;
      standIn.fail({ test: (_line, request) => request.outgoing === outgoing }, reply, { after });
    });
  }

  /** Resolves while the victim is down. One is down at a time, since a worker refuses to start without its servers. */
  bringDown(mode) {
    const { crash, recover } = this.victims[mode];
    const down = this.#repairs.then(crash);
    this.#repairs = down.then(() => mode === 'kill' || sleep(OUTAGE_MS)).then(recover);
    return down;
  }

  /** Strikes no more, and waits until everything is up. */
  standDown() {
    this.due = [];
    return this.#repairs;
  }

  #buy(step, worker, fault) {
    if (this.#finished.has(step) || this.#answered.has(`${step} ${worker}`)) this.boughtAgain.push(step);
    if (!BAD_ANSWERS[fault?.mode]) this.#answered.add(`${step} ${worker}`);
  }

  #pass(point) {
    this.points.set(point.name, point);
    const at = this.due.findIndex(({ name }) => name === point.name);
    if (at < 0) return null;
    this.struck.push(...this.due.splice(at, 1));
    return this.struck.at(-1);
  }

  /** Such as `backend-doctor-1/callTool#2`. Every attempt at a step has the same name. */
  #nameOf({ workflowType, workflowId, activityType, activityId }) {
    const workflow = workflowType === 'agent' ? workflowId.replace(`agent-${this.runId}-`, '') : workflowType;
    const kind = `${workflow}/${activityType}`;
    const ids = this.#names.get(kind) ?? [];
    if (!ids.includes(activityId)) this.#names.set(kind, [...ids, activityId]);
    return `${kind}#${this.#names.get(kind).indexOf(activityId) + 1}`;
  }
}
