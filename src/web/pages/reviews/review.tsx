import { costText, hasCost } from '../../../domain/cost.ts';
import type { Outcome } from '../../../domain/review/review.ts';
import { type ReviewStanding, reviewStanding } from '../../../domain/review/standing.ts';
import { hadNothingToReview, isGraded, type ReviewView } from '../../../domain/review/view.ts';
import { code } from '../../../render/markdown.ts';
import { failingOnBothSides } from '../../../render/review/facts.ts';
import { oneLine } from '../../../render/terminal.ts';
import { Badge, toneOf } from '../../components/badge.tsx';
import { Banner } from '../../components/banner.tsx';
import { Card, Outside, PageHeading, Time, TitledList } from '../../components/blocks.tsx';
import type { Listing } from '../../components/lists.tsx';
import { builtinTicketPath, reviewPath, webUrl } from '../../paths.ts';
import { Markdown, Sentence } from '../../text/markdown.tsx';
import { latestNews } from '../../timeline/latest-news.ts';
import type { TimelineView } from '../../timeline/selection.ts';
import { Stuck, Timeline } from '../../timeline/timeline.tsx';
import { RetryWithBase, ReviewActions } from './actions.tsx';
import { Commits } from './commits.tsx';
import { Counts } from './counts.tsx';
import { Coverage } from './coverage.tsx';
import { Ending } from './ending.tsx';
import { Findings } from './findings.tsx';
import { ChangeProofCard } from './proof.tsx';

const HEADLINES: Record<ReviewStanding, string> = {
  approve: 'Nothing stands in the way',
  'changes-requested': 'Changes are requested',
  blocked: 'This must not merge as it is',
  incomplete: 'The review is incomplete',
  running: 'Reviewing',
  finished: 'Finished',
  superseded: 'A later push has replaced this',
  cancelled: 'Cancelled',
  failed: 'The review could not finish',
};

function ReviewVerdictBanner({ view, timeline }: { view: ReviewView; timeline: TimelineView }) {
  const { outcome, posting, failure, tickets, review } = view;
  const state = reviewStanding({ ...view, verdict: outcome?.verdict });
  const headline = view.cancelledBy && view.state === 'running' ? 'Stopping' : HEADLINES[state];
  const url = webUrl(posting?.outcome === 'posted' ? posting.url : review.scope.pull?.url);
  const problems = [
    failure,
    ...(outcome?.gaps ?? []),
    posting?.outcome === 'undelivered' && posting.reason,
    tickets.problem,
    ...(outcome ? failingOnBothSides(outcome) : []).map((name) => `${code(name)} fails with and without this change.`),
  ];
  const empty = outcome && hadNothingToReview(outcome) && (state === 'incomplete' || state === 'approve');
  const badges = outcome && isGraded(outcome) && <Badge>Grade {outcome.grade} of 5</Badge>;
  const actions = (
    <>
      {url && (
        <Outside href={url} button="button primary">
          Open the pull request
        </Outside>
      )}
      <ReviewActions view={view} />
    </>
  );
  return (
    <Banner
      tone={empty ? 'quiet' : toneOf(state)}
      headline={empty ? 'There was nothing to review' : headline}
      badges={badges}
      actions={actions}
    >
      {outcome ? <Markdown text={outcome.summary} pasted /> : <p>{latestNews(timeline.events)}</p>}
      <Stuck steps={timeline.stuck} />
      {[...new Set(problems)].map(
        (problem) =>
          problem && (
            <p class="callout warn">
              <Sentence text={problem} />
            </p>
          ),
      )}
      <RetryWithBase view={view} />
    </Banner>
  );
}

function Remarks({ view: { tickets, fixes }, outcome }: { view: ReviewView; outcome: Outcome }) {
  const texts = {
    "The ticket's requirements": outcome.requirements.map((one) => `${one.requirement} (${one.status}) ${one.note}`),
    'Reviewers disagree': outcome.contradictions.map(({ sides }) => sides.map(({ title }) => title).join(' / ')),
    'Done well': outcome.doneWell,
    'Findings that were rejected': outcome.rejected.map(({ title, reason }) => `${title}: ${reason}`),
    Fixes: fixes.map(({ outcome: result, reason }) => `${result}: ${reason}`),
    Notes: outcome.notes,
  };
  const filed = tickets.filed.map(({ id, title, url }) => {
    const own = !url && builtinTicketPath(id);
    return own ? <a href={own}>{`${id} ${title}`}</a> : <Outside href={url}>{`${id} ${title}`}</Outside>;
  });
  if (Object.values(texts).flat().length + filed.length === 0) return null;
  return (
    <Card id="remarks" title="Remarks">
      {Object.entries(texts).map(([title, items]) => (
        <TitledList title={title} items={items.map((text) => <Sentence text={text} />)} />
      ))}
      <TitledList title="Tickets filed" items={filed} />
    </Card>
  );
}

export function ReviewPage({
  view,
  timeline,
  query,
}: {
  view: ReviewView;
  timeline: TimelineView;
  query: Listing['query'];
}) {
  const { review, outcome, usage } = view;
  return (
    <>
      <PageHeading title={oneLine(review.scope.title)} parent={{ name: 'Reviews', href: '/reviews' }}>
        <code>{review.id}</code>
        <span>{review.project.name}</span>
        <span>
          Opened <Time at={review.openedAt} />
        </span>
        {view.retryOf && <a href={reviewPath(view.retryOf)}>Previous attempt</a>}
        {hasCost(usage) && <span>{costText(usage)}</span>}
        {timeline.workflowUrl && <Outside href={timeline.workflowUrl}>Temporal UI</Outside>}
      </PageHeading>
      <ReviewVerdictBanner view={view} timeline={timeline} />
      {outcome && (
        <>
          <Counts view={{ ...view, outcome }} />
          <Findings outcome={outcome} path={timeline.path} query={query} />
          {view.proof && <ChangeProofCard proof={view.proof} />}
          <Coverage outcome={outcome} />
          <Remarks view={view} outcome={outcome} />
          <Ending view={{ ...view, outcome }} />
        </>
      )}
      <Commits scope={review.scope} />
      <Timeline view={timeline} />
    </>
  );
}
