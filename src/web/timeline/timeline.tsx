import type { StuckStep } from '../../server/schemas/agent.ts';
import { Card, Time } from '../components/blocks.tsx';
import { elapsed } from '../format.ts';
import { Sentence } from '../text/markdown.tsx';
import { Inspector } from './inspector.tsx';
import { Lanes } from './lanes.tsx';
import type { TimelineView } from './selection.ts';

export function Stuck({ steps }: { steps: StuckStep[] }) {
  return (
    <>
      {steps.map(({ step, attempt, lastFailure, nextTryAt }) => (
        <p class="callout warn">
          <strong>
            <code>{step}</code> is on attempt {attempt}.
          </strong>{' '}
          Last failure: <Sentence text={lastFailure} /> Next try: {nextTryAt ? <Time at={nextTryAt} /> : 'under way'}.
        </p>
      ))}
    </>
  );
}

function Log({ view: { events, openedAt, finished } }: { view: TimelineView }) {
  const shown = events.filter(
    ({ level }, index) => level === 'milestone' || (!finished && index === events.length - 1),
  );
  return (
    <ol class="log" aria-label="Log">
      {shown.map(({ seq, at, actor, text }) => (
        <li id={`event-${seq}`}>
          <time datetime={at} title={at}>
            {elapsed(openedAt, at)}
          </time>
          <strong>{actor}</strong>
          <span>
            <Sentence text={text} />
          </span>
        </li>
      ))}
    </ol>
  );
}

export function Timeline({ view }: { view: TimelineView }) {
  const legend = view.lanes.length > 0 && (
    <>
      <span class="key model">Model call</span>
      <span class="key tool">Tool call</span>
      <span class="key bad">Failed call</span>
    </>
  );
  return (
    <Card id="timeline" title="Timeline" aside={legend} flush>
      <Lanes view={view} />
      {view.truncated && <p class="card-body muted">This run is very long, so its oldest steps are left out.</p>}
      {view.lane ? <Inspector view={view} lane={view.lane} /> : <Log view={view} />}
    </Card>
  );
}
