import type { CaseFile } from '../../../domain/case-file.ts';
import { whyNotCancel } from '../../../domain/decisions.ts';
import { failedStepOf } from '../../../domain/failed-step.ts';
import { awaitsDecision } from '../../../domain/incident-state.ts';
import { awaitsAnswer } from '../../../domain/reporter-question.ts';
import { Badge } from '../../components/badge.tsx';
import { Banner } from '../../components/banner.tsx';
import { Fold, Outside } from '../../components/blocks.tsx';
import { ViewerHint } from '../../components/caller.tsx';
import { Field, Form, Submit } from '../../components/form.tsx';
import { Icon } from '../../components/icon.tsx';
import { sentenceCase } from '../../format.ts';
import { incidentPath, webUrl } from '../../paths.ts';
import { Code, Output } from '../../text/code.tsx';
import { Sentence } from '../../text/markdown.tsx';
import { latestNews } from '../../timeline/latest-news.ts';
import type { TimelineView } from '../../timeline/selection.ts';
import { Stuck } from '../../timeline/timeline.tsx';
import { checksOf } from './checks.ts';
import { FailedStepDetails } from './failed-step.tsx';
import { Question } from './question.tsx';
import { type Commands, RetryButton, RetryWithEdits } from './retry.tsx';
import { standingOf } from './standing.ts';

/** The reason is a text area, as Enter in a one-line field would approve. */
function Decision({ path, tree }: { path: string; tree: string }) {
  return (
    <Form action={`${path}/approve`}>
      <input type="hidden" name="tree" value={tree} />
      <Field name="reason" label="Reason" rows={1} placeholder="What you checked" />
      <div class="actions">
        <Submit>Approve and ship</Submit>
        <button type="submit" class="button" formaction={`${path}/reject`}>
          Reject
        </button>
      </div>
    </Form>
  );
}

function Actions({ file, path }: { file: CaseFile; path: string }) {
  const { shipment, cover, finishedAt } = file;
  const pullRequest = webUrl(shipment?.outcome === 'shipped' ? shipment.url : cover?.url);
  return (
    <>
      {pullRequest && (
        <Outside href={pullRequest} button="button primary">
          Open the pull request
        </Outside>
      )}
      {file.retriedAs && (
        <a class="button primary" href={incidentPath(file.retriedAs.id)}>
          Open the next attempt
        </a>
      )}
      {finishedAt && awaitsAnswer(file) && (
        <Form action={`${path}/cancel`} confirm="Stop waiting for the reporter's answer?" inline>
          <Submit quiet>Stop waiting</Submit>
        </Form>
      )}
      <RetryButton file={file} />
      {!file.cancelled && !whyNotCancel(file) && (
        <Form action={`${path}/cancel`} confirm="Cancel this incident? What it has found so far is kept." inline>
          <Submit quiet>{finishedAt ? 'Cancel the shipping' : 'Cancel the run'}</Submit>
        </Form>
      )}
    </>
  );
}

function Checks({ file }: { file: CaseFile }) {
  return (
    <dl class="checks">
      {checksOf(file).map(({ label, tone, text }) => (
        <div class={tone}>
          <dt>{label}</dt>
          <dd>
            <Icon name={tone} />
            {text}
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function Verdict({ file, timeline, commands }: { file: CaseFile; timeline: TimelineView; commands: Commands }) {
  const { judgement, shipment, delivery, finishedAt } = file;
  const { tone, headline, next } = standingOf(file, latestNews(timeline.events));
  const path = incidentPath(file.incident.id);
  const failedStep = failedStepOf(file);
  // The headline has the colour: a validated fix may have been turned down, and a run cut short has no verdict.
  const badges = finishedAt && judgement && judgement.decidedBy !== 'machinery' && (
    <>
      <Badge>Verdict: {judgement.verdict}</Badge>
      {judgement.confidence && <Badge>{sentenceCase(judgement.confidence)} confidence</Badge>}
    </>
  );
  return (
    <Banner
      {...{ tone, headline, badges }}
      actions={<Actions file={file} path={path} />}
      footer={<Checks file={file} />}
    >
      <p>
        {finishedAt && <strong>Next: </strong>}
        <Sentence text={next} />
      </p>
      <Stuck steps={timeline.stuck} />
      {file.question && <Question question={file.question} />}
      {awaitsDecision(file) && judgement?.condition && (
        <p class="callout warn">
          <strong>Condition: </strong>
          <Sentence text={judgement.condition} />
        </p>
      )}
      {failedStep && <FailedStepDetails step={failedStep} />}
      {!failedStep && shipment?.outcome === 'declined' && <Output text={shipment.detail} />}
      {shipment?.outcome === 'shipped' && shipment.fetchCommand && (
        <Fold title="How to fetch the branch">
          <Code text={shipment.fetchCommand} />
        </Fold>
      )}
      {delivery?.outcome === 'failed' && (
        <p class="callout warn">
          <strong>The report was not delivered: </strong>
          <Sentence text={delivery.detail} />
        </p>
      )}
      {awaitsDecision(file) && <Decision path={path} tree={file.proof?.tree ?? ''} />}
      {awaitsDecision(file) && <ViewerHint>You are a viewer: only an operator can approve or reject it.</ViewerHint>}
      <RetryWithEdits file={file} commands={commands} />
    </Banner>
  );
}
