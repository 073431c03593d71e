import type { TrackedFinding } from '../../../domain/review/finding.ts';
import type { ReviewerStats } from '../../../domain/review/follow-up.ts';
import { placeOf } from '../../../render/review/facts.ts';
import { type RulingJson, STATS_REVIEWS } from '../../../review/use-cases/rulings.ts';
import { Card, Empty, Fold, Outside, PageHeading, Time } from '../../components/blocks.tsx';
import { OperatorOnly } from '../../components/caller.tsx';
import { Field, Form, Submit } from '../../components/form.tsx';
import { Filter, type Paged, PagedRows, Row, Rows } from '../../components/lists.tsx';
import { reviewPath } from '../../paths.ts';

export const RULINGS_PATH = '/reviews/rulings';

/** Who else raised a finding, and the form that dismisses it or undoes that. `path` is its review's page. */
export function FindingRuling({ finding, path }: { finding: TrackedFinding; path: string }) {
  const { number, state, dismissal, raisedBy } = finding;
  if (state === 'resolved') return null;
  if (dismissal) {
    return (
      <div class="ruling">
        <p>
          <strong>Dismissed by {dismissal.by}</strong> <Time at={dismissal.at} />: {dismissal.reason}
        </p>
        <Form action={`${path}/rulings/${dismissal.id}/remove`} name={String(number)} inline>
          <Submit quiet>Undo</Submit>
        </Form>
      </div>
    );
  }
  return (
    <>
      {raisedBy && <Outside href={raisedBy.url}>Already raised by {raisedBy.author}</Outside>}
      <OperatorOnly>
        <Fold title="Dismiss">
          <Form action={`${path}/findings/${number}/dismiss`}>
            <Field name="reason" label="Reason" placeholder="Later reviews of the project are told of it" required />
            <Submit quiet>Dismiss finding {number}</Submit>
          </Form>
        </Fold>
      </OperatorOnly>
    </>
  );
}

function RulingLine({ ruling: { id, review, project, finding, by, at, reason } }: { ruling: RulingJson }) {
  const remove = (
    <Form action={`${RULINGS_PATH}/${id}/remove`} confirm="Remove this ruling? Its finding will count again." inline>
      <Submit quiet>Remove</Submit>
    </Form>
  );
  return (
    <Row
      id={`ruling-${id}`}
      title={finding.title}
      href={`${reviewPath(review)}#finding-${finding.number}`}
      end={remove}
    >
      <p>{reason}</p>
      <span class="meta">
        <span>{project}</span>
        {finding.path && <code>{placeOf(finding)}</code>}
        <span>{by}</span>
        <Time at={at} />
      </span>
    </Row>
  );
}

interface RulingsProps extends Paged {
  rulings: RulingJson[];
  stats: ReviewerStats[];
  projects: string[];
}

export function RulingsPage({ rulings, stats, projects, ...listing }: RulingsProps) {
  const options = { '': 'Any project', ...Object.fromEntries(projects.map((name) => [name, name])) };
  const none = (
    <Empty icon="reviews" title="No rulings">
      Dismiss a finding with a reason, and later reviews of its project are told of it.
    </Empty>
  );
  return (
    <>
      <PageHeading title="Rulings and reviewers" parent={{ name: 'Reviews', href: '/reviews' }} />
      {projects.length > 1 && (
        <div class="actions">
          <Filter {...listing} name="project" options={options} />
        </div>
      )}
      <Card id="reviewers" title="Findings by reviewer" aside={`In the latest ${STATS_REVIEWS} reviews`} flush>
        <Rows empty={<Empty icon="reviews" title="No findings yet" />}>
          {stats.map(({ reviewer, found, fixed, dismissed }) => (
            <Row title={reviewer} icon="reviews" end={`${found} found, ${fixed} fixed, ${dismissed} dismissed`} />
          ))}
        </Rows>
      </Card>
      <h2>Rulings</h2>
      <PagedRows {...listing} empty={none}>
        {rulings.map((ruling) => (
          <RulingLine ruling={ruling} />
        ))}
      </PagedRows>
    </>
  );
}
