import type { FileStatus, Outcome } from '../../../domain/review/review.ts';
import { plural } from '../../../domain/text.ts';
import { activeParticipants } from '../../../render/review/facts.ts';
import { toneOf } from '../../components/badge.tsx';
import { Card } from '../../components/blocks.tsx';
import { Row, Rows } from '../../components/lists.tsx';
import { sentenceCase } from '../../format.ts';
import { Sentence } from '../../text/markdown.tsx';

const MAX_ROWS = 300;
const ORDER: FileStatus['status'][] = ['failed', 'skipped', 'reviewed'];

type Entry = Omit<FileStatus, 'path'> & { name: string };

/** What was missed comes first. */
function Statuses({ entries }: { entries: Entry[] }) {
  const sorted = entries.toSorted((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
  return (
    <div class="clipped" tabindex={0}>
      <Rows>
        {sorted.slice(0, MAX_ROWS).map(({ name, status, reason }) => (
          <Row title={name} tone={toneOf(status)} end={sentenceCase(status)}>
            {reason && <Sentence text={reason} />}
          </Row>
        ))}
      </Rows>
      {entries.length > MAX_ROWS && <p class="more">The report lists {entries.length - MAX_ROWS} more.</p>}
    </div>
  );
}

export function Coverage({ outcome }: { outcome: Outcome }) {
  const { files } = outcome;
  const read = files.filter(({ status }) => status === 'reviewed').length;
  const active = activeParticipants(outcome).map((one) =>
    one.failsOnBothSides ? { ...one, status: 'failed' as const } : one,
  );
  if (files.length + active.length === 0) return null;
  return (
    <div class="pair">
      <Card id="coverage" title="Coverage" aside={`${read} of ${plural(files.length, 'file')}`} flush>
        <Statuses entries={files.map((file) => ({ ...file, name: file.path }))} />
      </Card>
      <Card id="participants" title="Reviewers and checks" flush>
        <Statuses entries={active} />
      </Card>
    </div>
  );
}
