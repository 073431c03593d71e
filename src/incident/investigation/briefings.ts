import { resolve } from 'node:path';
import { type Assignment, briefAgent } from '../../agent/loop/brief-agent.ts';
import { canRunSides } from '../../agent/loop/offer-sides.ts';
import { listed, quoted, renderTask, sections } from '../../agent/loop/template.ts';
import type { AgentDefinition } from '../../domain/agent.ts';
import type { AgentRef } from '../../domain/agent-run.ts';
import type { CaseFile, Incident } from '../../domain/case-file.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import { frozenFiles } from '../../domain/reproduction.ts';
import { excerpt } from '../../domain/text.ts';
import { readUserText } from '../../text/read-user-text.ts';
import { diffTrees, overlay } from '../../workspace/git/trees.ts';
import { loadCaseFile, loadPass, type PassRef, repositoryOf } from '../case-file.ts';
import { ANY_SURFACE } from '../classify.ts';
import type { IncidentContext } from '../context.ts';
import { classificationForm } from '../forms/classification.ts';
import { findingForm } from '../forms/finding.ts';
import { synthesisForm } from '../forms/synthesis.ts';
import { verdictFormFor } from '../forms/verdict.ts';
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
import { asJudge, flagAnswersPart, heldChecksPart, sidesOf } from './validation.ts';

export interface Visit extends PassRef {
  doctor: string;
  referredBy?: string;
}

type Task = Pick<Assignment, 'key' | 'pass' | 'definition' | 'orders' | 'form' | 'sides'> & { patch?: string };

const TEXT_LIMIT = 30_000;

function agentNamed({ roster }: Incident, name: string): AgentDefinition {
  const definition = roster.find((agent) => agent.name === name);
  if (!definition) throw new UsageError(`There is no agent called ${name}: add its file to the agents folder.`);
  return definition;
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

/** The opening of all orders. Those who read findings get no suspects, which by then are only noise. */
async function casePart(context: IncidentContext, { incident, related, suspects }: CaseFile): Promise<string> {
  const { id, project, base, complaint } = incident;
  const whole = complaint.length > TEXT_LIMIT && (await context.store.records.saveArtifact(id, complaint));
  return renderTask('case', {
    project: project.name,
    base,
    complaint: sections(
      quoted('complaint', excerpt(complaint, TEXT_LIMIT)),
      whole && `read_artifact has the whole complaint under the id ${whole}.`,
    ),
    context: sections(...(await Promise.all(project.context.map((page) => contextPage(context, id, page))))),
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

function assign(context: IncidentContext, incident: Incident, task: Task): Promise<AgentRef> {
  const { model, fallbackModel, limits } = incident;
  if (!model) throw new Error(`Incident ${incident.id} has no model to give ${task.definition.name}.`);
  const budget = { limits: limits.agent, runLimits: limits.incident };
  return briefAgent(context, { ...repositoryOf(incident), ...budget, model, fallbackModel, patch: '', ...task });
}

export async function briefClassifier(context: IncidentContext, incidentId: string): Promise<AgentRef> {
  const file = await loadCaseFile(context.store, incidentId);
  const { incident } = file;
  const orders = await renderTask('classify', {
    case: await casePart(context, file),
    surfaces: [...incident.project.surfaces, ...ANY_SURFACE].join(', '),
    doctors: doctorList(incident, 'The doctors:'),
  });
  const definition = agentNamed(incident, 'coordinator');
  return assign(context, incident, { key: 'classification', pass: 1, definition, orders, form: classificationForm });
}

export async function briefDoctor(context: IncidentContext, visit: Visit): Promise<AgentRef> {
  const { incidentId, pass, doctor, referredBy } = visit;
  const file = await loadPass(context.store, visit);
  const { incident, reproduction, revision } = file;
  const { base, project } = incident;
  const { mirror, sandbox } = await context.projects.workspaces(repositoryOf(incident));
  const referrer = file.findings.find((finding) => finding.doctor === referredBy && finding.pass === pass);
  const orders = await renderTask('investigate', {
    case: await casePart(context, file),
    evidence: sections(evidencePart(file), !revision && revertPart(file)),
    referral: referrer ? `## ${referrer.doctor} referred this to you\n\n${findingPart(referrer)}` : '',
    rejection: sections(revision ? revisionPart(revision) : rejectionPart(file), heldChecksPart(file)),
    commands: sections(
      project.test
        ? `The project's tests run with: ${project.test}`
        : "Find the project's test command in its manifest.",
      sandbox.missing && 'This machine has no sandbox, so your commands will be refused. Work by reading the code.',
    ),
    colleagues: doctorList(incident, 'You can refer the case to:', doctor),
  });
  const text = referredBy ? `Called in by ${referredBy}.` : pass === 1 ? 'Investigating.' : 'Trying again.';
  await context.store.events.add(incidentId, { actor: doctor, text, occasion: pass });
  if (revision) await context.projects.mirrorAt({ project, base: revision.tip });
  const patch = await diffTrees(mirror, base, await overlay(mirror, revision?.tip ?? base, frozenFiles(reproduction)));
  const definition = agentNamed(incident, doctor);
  return assign(context, incident, { key: `${doctor}-${pass}`, pass, definition, orders, form: findingForm, patch });
}

export async function briefSynthesiser(context: IncidentContext, { incidentId, pass }: PassRef): Promise<AgentRef> {
  const file = await loadPass(context.store, { incidentId, pass });
  const findings = file.findings.filter((finding) => !file.revision || finding.pass === pass);
  const orders = await renderTask('synthesise', {
    case: await casePart(context, { ...file, suspects: [] }),
    evidence: evidencePart(file),
    rejection: file.revision ? feedbackPart(file.revision) : rejectionPart(file),
    findings: sections(...findings.map((finding) => findingPart(finding))),
  });
  const definition = agentNamed(file.incident, 'coordinator');
  return assign(context, file.incident, { key: `synthesis-${pass}`, pass, definition, orders, form: synthesisForm });
}

export async function briefValidator(context: IncidentContext, { incidentId, pass }: PassRef): Promise<AgentRef> {
  const file = await loadPass(context.store, { incidentId, pass });
  const { incident, synthesis, proof, revision } = file;
  const definition = asJudge(agentNamed(incident, 'validator'));
  const sides = await sidesOf(await context.projects.mirrorAt(incident), file);
  const canRun = sides.length > 0 && (await canRunSides(context, definition));
  const orders = await renderTask('validate', {
    case: await casePart(context, { ...file, suspects: [] }),
    evidence: sections(evidencePart(file), revision && feedbackPart(revision)),
    findings: sections(...file.findings.map((finding) => findingPart(finding, { inFull: false }))),
    synthesis: synthesis ? synthesisPart(synthesis) : '',
    proof: sections(proofPart(proof), flagAnswersPart(file, pass)),
    breaking: canRun ? await renderTask('break-fix', {}) : '',
    doctors: doctorList(incident, 'A rejection can go to:'),
  });
  const form = verdictFormFor({ canRun, flags: proof?.flags ?? [] });
  const patch = proof?.tree ? proof.diff : '';
  return assign(context, incident, { key: `validator-${pass}`, pass, definition, orders, form, patch, sides });
}
