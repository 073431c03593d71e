import type { Standing, TrackedFinding } from '../../../domain/review/finding.ts';
import type { Outcome } from '../../../domain/review/review.ts';
import { shortSha } from '../../../domain/text.ts';
import { filesRun, standingLabel, standingNotes, transcriptOf } from '../../../render/review/evidence.ts';
import { Badge, Severity, type Tone } from '../../components/badge.tsx';
import { Card, Empty, Fold } from '../../components/blocks.tsx';
import { Filter, type Listing as ListPlace } from '../../components/lists.tsx';
import { sentenceCase } from '../../format.ts';
import { Code, Output } from '../../text/code.tsx';
import { Listing } from '../../text/listing.tsx';
import { Markdown, Sentence } from '../../text/markdown.tsx';
import { linesOf } from './lines.ts';
import { FindingRuling } from './rulings.tsx';

const FACETS: Record<string, (finding: TrackedFinding) => string[]> = {
  priority: ({ priority }) => [priority],
  state: ({ state, dismissal }) => [dismissal ? 'dismissed' : state],
  reviewer: ({ foundBy }) => foundBy,
};

function toneOf(proven: boolean, standing: Standing | undefined): Tone {
  if (proven) return 'good';
  return standing === 'in-doubt' ? 'warn' : 'quiet';
}

function Runs({ finding }: { finding: TrackedFinding }) {
  const { evidence } = finding;
  const results = evidence?.runs.map(({ side, result }) => `${side}: ${result}`).join('; ');
  return (
    <>
      {standingNotes(finding).map((note) => (
        <p>{note}</p>
      ))}
      {evidence && (
        <Fold title={results || 'Its reproduction'} open={finding.proven}>
          <Output text={transcriptOf(evidence)} />
          {filesRun(finding).map(([path, content]) => (
            <>
              <p>
                <code>{path}</code>
              </p>
              <Code text={content} />
            </>
          ))}
        </Fold>
      )}
    </>
  );
}

function Finding({ finding, page }: { finding: TrackedFinding; page: string }) {
  const { number, priority, title, concern, state, question, proven, standing, foundBy, why, fix, path, line } =
    finding;
  const label = standingLabel(finding);
  return (
    <article class="finding" id={`finding-${number}`}>
      <div class="stack">
        <h3>
          <Severity level={priority} /> <Sentence text={`${number}. ${title}`} />
        </h3>
        <Markdown text={why} under={3} pasted />
        {fix && <Markdown text={`**Fix:** ${fix}`} under={3} pasted />}
        {finding.commit && (
          <p class="muted">
            From <code>{shortSha(finding.commit.sha)}</code> {finding.commit.subject}
          </p>
        )}
        <Runs finding={finding} />
        <p class="meta">
          <span class="chips">
            <Badge>{sentenceCase(concern)}</Badge>
            <Badge>{sentenceCase(state).replace(' ', '-')}</Badge>
            {finding.dismissal && <Badge>Dismissed</Badge>}
            {question && <Badge tone="busy">Question</Badge>}
            {label && <Badge tone={toneOf(proven, standing)}>{label}</Badge>}
          </span>
          {foundBy.join(', ')}
        </p>
        <FindingRuling finding={finding} path={page} />
      </div>
      {path && (
        <Listing
          path={`${path}:${line}`}
          aside={finding.replacement !== null && 'suggested change'}
          lines={linesOf(finding)}
        />
      )}
    </article>
  );
}

export function Findings({ outcome, ...place }: ListPlace & { outcome: Outcome }) {
  const all = [...outcome.findings, ...outcome.resolved];
  const facets = Object.entries(FACETS);
  const matches = (finding: TrackedFinding): boolean =>
    facets.every(([name, valuesOf]) => !place.query[name] || valuesOf(finding).includes(place.query[name]));
  const shown = (place.query.state ? all : outcome.findings).filter(matches);
  const filters = facets.flatMap(([name, valuesOf]) => {
    const values = [...new Set(all.flatMap(valuesOf))].sort();
    const options = { '': `Any ${name}`, ...Object.fromEntries(values.map((value) => [value, value])) };
    return values.length > 1 || place.query[name] ? <Filter {...place} name={name} options={options} /> : [];
  });
  const leftOut = outcome.nitsLeftOut > 0 ? `, and ${outcome.nitsLeftOut} minor left out` : '';
  return (
    <Card id="findings" title="Findings" aside={`${shown.length} shown${leftOut}`} flush>
      {filters.length > 0 && <div class="actions toolbar">{filters}</div>}
      {shown.map((finding) => (
        <Finding finding={finding} page={place.path} />
      ))}
      {shown.length === 0 && <Empty icon="reviews" title={all.length > 0 ? 'No finding matches' : 'No findings'} />}
    </Card>
  );
}
