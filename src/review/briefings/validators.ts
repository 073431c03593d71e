import { onDuty } from '../../agent/definitions/duties.ts';
import { briefAgent } from '../../agent/loop/brief-agent.ts';
import { quoted, renderTask, sections } from '../../agent/loop/template.ts';
import type { AgentRef } from '../../domain/agent-run.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Finding } from '../../domain/review/finding.ts';
import type { Trial } from '../../domain/review/trial.ts';
import { VALIDATOR, validatorBatches } from '../../domain/review/verdict.ts';
import { isTestPath } from '../../workspace/ecosystems/paths.ts';
import { sidesOf } from '../code.ts';
import type { ReviewContext } from '../context.ts';
import { loadCandidates } from '../findings/sift.ts';
import { rulingsForm } from '../forms/rulings.ts';
import { loadReviewWithCode } from '../load-review.ts';
import { commonAssignment } from './assignment.ts';
import { describeWithRelatedCode } from './change.ts';

/** Who found it is left out: three reviewers who agree can be wrong together. */
function describeFinding(number: number, finding: Finding, trial: Trial | undefined): string {
  const { priority, concern, question, path, line, title, quote, why, fix, replacement } = finding;
  const reproduction = trial?.reproduction ?? finding.reproduction;
  const runs = (trial?.evidence?.runs ?? []).map(({ side, result, output }) => `== ${side}: ${result}\n${output}`);
  const files = Object.entries(reproduction?.files ?? {}).map(([name, content]) => `${name}:\n${content}`);
  const claim = sections(
    `${path}:${line}: ${title}`,
    quote,
    why,
    fix && `Suggested fix: ${fix}`,
    replacement && `Suggested code:\n${replacement}`,
  );
  return sections(
    `### Finding ${number} (${question ? 'a question' : priority}, ${concern})`,
    quoted('finding', claim),
    trial && quoted('reproduction', sections(`$ ${reproduction?.command}`, ...files, ...runs, trial.account)),
  );
}

/** One fresh validator for each batch. Its pass is the batch's number. */
export async function briefReviewValidators(context: ReviewContext, id: string): Promise<AgentRef[]> {
  const { store } = context;
  const loaded = await loadReviewWithCode(context, id);
  const { review, background, plan } = loaded;
  if (!review.model) return [];
  const validator = review.roster.find(({ name }) => name === VALIDATOR);
  if (!validator) throw new UsageError(`There is no agent called ${VALIDATOR}: add its file to the agents folder.`);
  const candidates = await loadCandidates(store, id);
  const common = {
    ...(await commonAssignment(store, review, review.model)),
    definition: onDuty(validator),
    sides: await sidesOf(store, review),
    form: rulingsForm,
  };
  const refs: AgentRef[] = [];
  for (const [index, batch] of validatorBatches(candidates).entries()) {
    const accused = (path: string): boolean => batch.some(({ finding }) => finding.path === path);
    // The tests that came with a file tell which of its behaviour is meant.
    const packets = [...plan.packets, background.carried?.paths ?? []].filter((packet) => packet.some(accused));
    const paths = packets.flat().filter((path) => accused(path) || isTestPath(path));
    const orders = await renderTask('review-validate', {
      change: await describeWithRelatedCode(context, loaded, paths),
      findings: sections(...batch.map(({ number, finding, trial }) => describeFinding(number, finding, trial))),
    });
    refs.push(await briefAgent(context, { ...common, key: `${VALIDATOR}-${index + 1}`, pass: index + 1, orders }));
  }
  return refs;
}
