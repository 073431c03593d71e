import { resolve } from 'node:path';
import { onDuty } from '../../agent/definitions/duties.ts';
import { type Assignment, briefAgent } from '../../agent/loop/brief-agent.ts';
import { canRunSides } from '../../agent/loop/offer-sides.ts';
import { listed, quoted, renderTask, sections } from '../../agent/loop/template.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import type { AgentRef } from '../../domain/agent-run.ts';
import { type CaseFile, type Finding, type Incident, recurrencesOf } from '../../domain/case-file.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { frozenFiles } from '../../domain/reproduction.ts';
import { excerpt, plural } from '../../domain/text.ts';
import { withComments } from '../../domain/thread.ts';
import { foldLogs } from '../../text/fold-logs.ts';
import { readUserText } from '../../text/read-user-text.ts';
import { applyPatch, diffTrees, overlay } from '../../workspace/git/trees.ts';
import { loadCaseFile, loadPass, type PassRef, repositoryOf } from '../case-file.ts';
import { ANY_SURFACE } from '../classify.ts';
import type { IncidentContext } from '../context.ts';
import { classificationForm } from '../forms/classification.ts';
import { doctorNames } from '../forms/fields.ts';
import { findingForm } from '../forms/finding.ts';
import { synthesisForm } from '../forms/synthesis.ts';
import { verdictFormFor } from '../forms/verdict.ts';
import { mayAsk } from '../thread/ask-reporter.ts';
import { threadPart } from '../thread/thread-part.ts';
import { alertPart } from './alert-part.ts';
import { citedCodePart } from './cited-code.ts';
import { commandsPart } from './commands.ts';
import { failedFixPart } from './failed-fix-part.ts';
import { houseRulesPart } from './house-rules.ts';
import {
  evidencePart,
  feedbackPart,
  findingPart,
  proofPart,
  rejectionPart,
  revertPart,
  revisionPart,
  synthesisPart,
} from './task-parts.ts';
import { hasHistory, withUsefulTools } from './useful-tools.ts';
import { flagAnswersPart, heldChecksPart, sidesOf } from './validation.ts';

export interface Visit extends PassRef {
  doctor: string;
  referredBy?: string;
}

type Task = Pick<Assignment, 'key' | 'pass' | 'definition' | 'orders' | 'follows' | 'needless' | 'form' | 'sides'> & {
  patch?: string;
};

const TEXT_LIMIT = 30_000;
const CLASSIFIER_LIMIT = 3000;
const CLASSIFIER_SUSPECTS = 5;

function agentNamed({ roster }: Incident, name: string): AgentDefinition {
  const definition = roster.find((agent) => agent.name === name);
  if (!definition) throw new UsageError(`There is no agent called ${name}: add its file to the agents folder.`);
  return onDuty(definition);
}

function doctorList({ roster }: Incident, title: string, except?: string): string {
  const doctors = roster.filter(({ role, name }) => role === 'doctor' && name !== except);
  return listed(
    title,
    doctors.map(({ name, description }) => `${name}: ${description}`),
  );
}

async function contextPage(
  { settings, store, files }: IncidentContext,
  incidentId: string,
  page: string,
): Promise<string> {
  const path = resolve(settings.wikiDir, page);
  await files.refresh(path);
  try {
    const text = await readUserText(path);
    return `## Context: ${page}\n\n${quoted('page', excerpt(text, TEXT_LIMIT))}`;
  } catch (error) {
    await store.events.add(incidentId, { actor: 'intake', text: `A context page was left out. ${messageOf(error)}` });
    return '';
  }
}

async function contextPart(context: IncidentContext, { id, project }: Incident): Promise<string> {
  return sections(...(await Promise.all(project.context.map((page) => contextPage(context, id, page)))));
}

async function citedIn(
  { projects, redact }: IncidentContext,
  incident: Incident,
  sources: (Pick<Finding, 'evidence'> | null | undefined)[],
): Promise<string> {
  const citations = sources.flatMap((source) => source?.evidence ?? []);
  return citedCodePart(await projects.mirrorAt(incident), incident.base, citations, redact);
}

/** The opening of all orders. Those who read findings get no suspects, which by then are only noise. */
async function casePart(
  context: IncidentContext,
  { incident, related, suspects, failedFix }: CaseFile,
): Promise<string> {
  const { id, project, base, complaint } = incident;
  const shown = excerpt(foldLogs(complaint), TEXT_LIMIT);
  const whole = shown !== complaint && (await context.store.records.saveArtifact(id, complaint));
  return renderTask('case', {
    project: project.name,
    base,
    complaint: sections(
      alertPart(incident),
      quoted('complaint', shown),
      whole && `read_artifact has the whole complaint under the id ${whole}.`,
      await threadPart(context, incident),
    ),
    context: sections(await contextPart(context, incident), await failedFixPart(context.store, failedFix)),
    related: listed(
      '## Earlier incidents that read alike (their causes may differ)\n',
      related.map(({ name, verdict, rootCause }) => `incidents/${name}.md, ${verdict}: ${excerpt(rootCause, 600)}`),
    ),
    suspects: listed(
      "## Suspect files, ranked from the complaint's words and the history\n",
      suspects.map(({ path, why }) => `${path}: ${why.join('; ')}`),
    ),
  });
}

async function assign(context: IncidentContext, incident: Incident, task: Task): Promise<AgentRef> {
  const { model, fallbackModel, limits } = incident;
  if (!model) throw new Error(`Incident ${incident.id} has no model to give ${task.definition.name}.`);
  const budget = { limits: limits.agent, runLimits: limits.incident };
  const definition = await withUsefulTools(context, incident, task.definition);
  const usual = { ...repositoryOf(incident), ...budget, model, fallbackModel, patch: '', follows: ['history'] };
  // The coordinator works from words, and images are paid for at every turn.
  const screenshots = definition.name === 'coordinator' ? undefined : incident.thread?.screenshots;
  const images = screenshots?.map(({ artifact }) => artifact);
  return briefAgent(context, { ...usual, ...task, definition, images });
}

/** It only chooses who looks first, so it gets the gist of the case and none of our tools. */
export async function briefClassifier(context: IncidentContext, incidentId: string): Promise<AgentRef> {
  const file = await loadCaseFile(context.store, incidentId);
  const { incident } = file;
  const orders = await renderTask('classify', {
    case: sections(
      `# Incident in ${incident.project.name}`,
      quoted('complaint', excerpt(foldLogs(withComments(incident)), CLASSIFIER_LIMIT)),
      await contextPart(context, incident),
      listed(
        'Suspect files:',
        file.suspects.slice(0, CLASSIFIER_SUSPECTS).map(({ path }) => path),
      ),
      recurrencesOf(file).length > 0 && `It reads like ${plural(recurrencesOf(file).length, 'earlier incident')}.`,
    ),
    surfaces: [...incident.project.surfaces, ...ANY_SURFACE].join(', '),
    doctors: doctorList(incident, 'The doctors:'),
  });
  const coordinator = agentNamed(incident, 'coordinator');
  const definition = { ...coordinator, tools: coordinator.tools.filter((tool) => tool.startsWith('mcp__')) };
  const task = { key: 'classification', pass: 1, definition, orders, form: classificationForm, follows: [] };
  return assign(context, incident, task);
}

/** A reversal that mends the bug but breaks tests is most of a fix, so a doctor's workspace starts with it. */
function reversalToBuildOn({ regression }: CaseFile): string | null {
  const revert = regression?.outcome === 'culprit' ? regression.revert : null;
  return revert?.brokenTests?.length ? revert.patch : null;
}

async function needlessInFinding(
  context: IncidentContext,
  incident: Incident,
  doctor: AgentDefinition,
): Promise<string[]> {
  return [
    !(incident.project.app && doctor.tools.includes('browse')) && 'reproduction.browser_steps',
    !(await hasHistory(context, incident)) && 'suspect_commit',
    !mayAsk(context, incident) && 'question_for_reporter',
    doctorNames(incident).length === 1 && 'defer_to',
  ].filter((field) => field !== false);
}

export async function briefDoctor(context: IncidentContext, visit: Visit): Promise<AgentRef> {
  const { incidentId, pass, doctor, referredBy } = visit;
  const file = await loadPass(context.store, visit);
  const { incident, reproduction, revision } = file;
  const { base, project } = incident;
  const mirror = await context.projects.mirrorAt(incident);
  const reversal = revision ? null : reversalToBuildOn(file);
  const reversed = reversal ? await applyPatch(mirror, base, reversal) : null;
  const revert = revision ? '' : revertPart(file);
  const referrer = file.findings.find((finding) => finding.doctor === referredBy && finding.pass === pass);
  const orders = await renderTask('investigate', {
    case: await casePart(context, file),
    evidence: sections(
      evidencePart(file),
      revert,
      revert && `The reversal is ${reversed?.ok ? 'already' : 'not'} applied in your workspace.`,
    ),
    referral: referrer ? `## ${referrer.doctor} referred this to you\n\n${findingPart(referrer)}` : '',
    rejection: sections(revision ? revisionPart(revision) : rejectionPart(file), heldChecksPart(file)),
    cited: await citedIn(context, incident, [referrer, file.passes[pass - 2]?.synthesis]),
    commands: await commandsPart(context, incident),
    rules: await houseRulesPart(
      mirror,
      base,
      file.suspects.map(({ path }) => path),
      context.redact,
      project.dir,
    ),
    colleagues: doctorList(incident, 'You can refer the case to:', doctor),
  });
  const text = referredBy ? `Called in by ${referredBy}.` : pass === 1 ? 'Investigating.' : 'Trying again.';
  await context.store.events.add(incidentId, { actor: doctor, text, occasion: pass });
  if (revision) await context.projects.mirrorAt({ project, base: revision.tip });
  const begun = revision?.merge === undefined ? reversed : await applyPatch(mirror, base, revision.merge);
  const start = begun?.ok ? begun.tree : (revision?.tip ?? base);
  const patch = await diffTrees(mirror, base, await overlay(mirror, start, frozenFiles(reproduction)));
  const definition = agentNamed(incident, doctor);
  return assign(context, incident, {
    ...{ key: `${doctor}-${pass}`, pass, definition, orders, form: findingForm, patch },
    needless: await needlessInFinding(context, incident, definition),
    follows: revision ? [] : ['history', 'reversal', 'timings', 'suspects'],
  });
}

export async function briefSynthesiser(context: IncidentContext, { incidentId, pass }: PassRef): Promise<AgentRef> {
  const file = await loadPass(context.store, { incidentId, pass });
  const findings = file.findings.filter((finding) => !file.revision || finding.pass === pass);
  const orders = await renderTask('synthesise', {
    case: await casePart(context, { ...file, suspects: [] }),
    evidence: evidencePart(file),
    rejection: file.revision ? feedbackPart(file.revision) : rejectionPart(file),
    findings: sections(
      ...findings.map((finding) => findingPart(finding)),
      await citedIn(context, file.incident, findings),
    ),
  });
  const definition = agentNamed(file.incident, 'coordinator');
  return assign(context, file.incident, { key: `synthesis-${pass}`, pass, definition, orders, form: synthesisForm });
}

export async function briefValidator(context: IncidentContext, { incidentId, pass }: PassRef): Promise<AgentRef> {
  const file = await loadPass(context.store, { incidentId, pass });
  const { incident, synthesis, proof, revision } = file;
  const definition = agentNamed(incident, 'validator');
  const sides = await sidesOf(await context.projects.mirrorAt(incident), file);
  const canRun = sides.length > 0 && (await canRunSides(context, definition));
  const orders = await renderTask('validate', {
    case: await casePart(context, { ...file, suspects: [] }),
    evidence: sections(evidencePart(file, proof?.diff), revision && feedbackPart(revision)),
    proof: sections(proofPart(proof), flagAnswersPart(file, pass)),
    breaking: canRun ? await renderTask('break-fix', {}) : '',
    findings: sections(...file.findings.map((finding) => findingPart(finding, { inFull: false, synthesis }))),
    synthesis: sections(synthesis && synthesisPart(synthesis), await citedIn(context, incident, [synthesis])),
    doctors: `A rejection can go to: ${doctorNames(incident).join(', ')}.`,
  });
  const form = verdictFormFor({ canRun, flags: proof?.flags ?? [] });
  const patch = proof?.tree ? proof.diff : '';
  const follows = file.regression?.outcome === 'culprit' ? [] : ['history'];
  return assign(context, incident, { key: `validator-${pass}`, pass, definition, orders, form, patch, sides, follows });
}
